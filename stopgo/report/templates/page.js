// A figure's SVG is in the page once: its link borrows the picture's address.
for (const link of document.querySelectorAll("a.svg")) {
  link.href = link.closest("figure").querySelector("img").src;
}

// A link into a folded section unfolds it.
function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  const fold = target?.closest("section")?.querySelector("details.section");
  if (fold && !fold.open) {
    fold.open = true;
    target.scrollIntoView();
  }
}
for (const link of document.querySelectorAll('a[href^="#"]')) {
  link.addEventListener("click", () => unfold(link.hash));
}
unfold(location.hash);

// Paper cannot unfold.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const part of folded) part.open = true;
});
addEventListener("afterprint", () => {
  for (const part of folded) part.open = false;
});
