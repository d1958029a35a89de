cleaning:
  join: 300        # seconds; or for each behaviour, as {feeding: 300}
