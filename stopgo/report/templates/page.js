// A figure's SVG is in the page once: its link borrows the picture's address.
for (const link of document.querySelectorAll("a.svg")) {
  link.href = link.closest("figure").querySelector("img").src;
}

// On a narrow screen, a figure grows to its full size, around the place that was tapped.
for (const button of document.querySelectorAll("button.enlarge")) {
  const figure = button.closest("figure"), picture = figure.querySelector(".picture");
  const toggle = (across) => {
    button.textContent = figure.classList.toggle("enlarged") ? "Shrink" : "Enlarge";
    picture.scrollLeft = across * picture.scrollWidth - picture.clientWidth / 2;
  };
  button.hidden = false;
  button.onclick = () => toggle(0);
  picture.onclick = (tap) => button.offsetWidth && toggle(tap.offsetX / picture.scrollWidth);
}

// Opens whatever hides the target of `hash`, and returns the target.
function unfold(hash) {
  const target = document.getElementById(hash.slice(1));
  const own = target?.querySelector(":scope > details.section");
  for (let fold = own ?? target?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  return target;
}

// A link notes the reader's place: Back would otherwise go to the target of the address before, if it had one.
for (const link of document.querySelectorAll('a[href^="#"]')) {
  link.addEventListener("click", () => {
    const top = link.getBoundingClientRect().top;
    unfold(link.hash);
    history.replaceState({ place: link.getBoundingClientRect().top + scrollY - top }, "");
  });
}

// By a link, by typing, or by Back or Forward, which find the address marked.
function arrive() {
  if (!history.state) unfold(location.hash)?.scrollIntoView();
  else if ("place" in history.state) scrollTo(0, history.state.place);
  history.replaceState({}, "");
}
addEventListener("hashchange", arrive);
unfold(location.hash);
addEventListener("load", arrive);

// Paper cannot unfold.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const part of folded) part.open = true;
});
addEventListener("afterprint", () => {
  for (const part of folded) part.open = false;
});
