"""The paper's own estimates: from the latencies of collective events, and the distance travelled."""
