// A heading sorts its long table up, then down, then puts it back. The orders come from `Table.sorting`.
for (const table of document.querySelectorAll("table[data-sorting]")) {
  const body = table.tBodies[0], rows = [...body.rows], headings = [...table.tHead.rows[0].cells];
  let sorting;

  function rowOf(texts) {
    const row = rows[0].cloneNode(true);
    row.className = "";
    texts.forEach((text, column) => { row.cells[column].textContent = text; });
    return row;
  }

  async function sort(heading, column) {
    sorting ??= inflate(table.dataset.sorting).then((bytes) => JSON.parse(new TextDecoder().decode(bytes)));
    const { orders, extra } = await sorting, ways = ["ascending", "descending"];
    const way = ways.indexOf(heading.getAttribute("aria-sort")) + 1;
    body.replaceChildren(...(orders[column][way]?.map((row) => rows[row] ?? rowOf(extra[row])) ?? rows));
    for (const each of headings) each.removeAttribute("aria-sort");
    if (ways[way]) heading.setAttribute("aria-sort", ways[way]);
    table.parentElement.scrollTop = 0;
  }

  headings.forEach((heading, column) => {
    const button = Object.assign(document.createElement("button"), { type: "button", title: "Sort by this column" });
    button.append(...heading.childNodes);
    heading.append(button);
    heading.onclick = () => sort(heading, column);
  });
}

// A large CSV file is in the page deflated.
for (const link of document.querySelectorAll("a[data-packed]")) {
  inflate(link.dataset.packed).then((bytes) => {
    link.href = URL.createObjectURL(new Blob([bytes], { type: "text/csv;charset=utf-8" }));
  });
}
