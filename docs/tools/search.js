// Fills the page of results. offline.py puts lunr and the manual's `sections` before this.
document.addEventListener("DOMContentLoaded", () => {
  const box = document.getElementById("mkdocs-search-query");
  const list = document.getElementById("mkdocs-search-results");
  if (!box || !list) return;

  lunr.tokenizer.separator = /[\s\-.,:=()]+/;
  const index = lunr(function () {
    this.field("title", { boost: 5 });
    this.field("text");
    sections.forEach((section, id) => this.add({ id, ...section }));
  });

  function show() {
    const words = box.value.replace(/[^\p{L}\p{N}_]+/gu, " ").trim();
    const found = words ? index.search(words).slice(0, 30) : [];
    list.replaceChildren(found.length ? "" : "No results.");
    for (const { ref } of found) {
      const { location, title, text } = sections[ref];
      const article = list.appendChild(document.createElement("article"));
      const link = article.appendChild(document.createElement("h3")).appendChild(document.createElement("a"));
      link.href = location;
      link.textContent = title;
      article.appendChild(document.createElement("p")).textContent = text.slice(0, 200);
    }
  }
  box.value = new URLSearchParams(window.location.search).get("q") ?? "";
  box.addEventListener("input", show);
  show();
});
