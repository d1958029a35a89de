// Choosing a group or an event, playing and scrubbing. Names only ever enter the page as text.
const element = (id) => document.getElementById(id);
const { groups } = JSON.parse(element("tracks").textContent);
const player = element("player"), slider = element("time");
const collective = (event) => event.outcome === "complete" || event.outcome === "excluded";
const chosenGroup = () => groups[element("group").selectedIndex];
const { play, pause } = playback(player, element("play"), slider, draw, start);
let view, screens = [], latest = 0, paceChosen = false;

// The event numbered `kept` stays chosen, even if the filter would hide it.
function listEvents(kept = "") {
  const { events, clock: offsets } = chosenGroup(), clock = clockOf(offsets);
  const options = events.flatMap((event, k) => {
    if (!collective(event) && element("outcome").value !== "all" && String(k) !== kept) return [];
    const when = clock.dated ? `, ${clock.at(event.start, 1)}` : "";
    return new Option(event.name + when + (event.outcome === "complete" ? "" : ` (${event.outcome})`), k);
  });
  const list = element("event");
  list.replaceChildren(new Option("The whole record", ""), ...options);
  list.value = kept;
  // Not `disabled`, which would take the focus, and with it the keys, away from the viewer.
  element("previous").ariaDisabled = element("group").selectedIndex === 0 && list.selectedIndex === 0;
  element("next").ariaDisabled = chosenGroup() === groups.at(-1) && list.selectedIndex === list.length - 1;
}

function describe(group, event, { clip, clock }) {
  const parts = [];
  if (event) {
    const kind = { complete: "Collective", excluded: "Left out:", aborted: "Aborted", censored: "Censored" }[event.outcome];
    parts.push(`${kind} ${event.kind}, from ${clock.stretch(event.start, event.end, Math.max(0.1, clip.step))}.`);
    if (event.initiator !== null) parts.push(`Begun by “${event.initiator}”.`);
    if (collective(event)) parts.push(event.clean ? "Clean: no animal switched back." : "Not clean: some animals switched back and forth.");
  } else {
    parts.push(`The whole record of group “${group.name}”, from ${clock.stretch(clip.time[0], clip.time.at(-1), clip.step)}.`);
  }
  if (clip.stride > 1) parts.push(`To keep the page small, 1 frame in ${clip.stride} is shown.`);
  return parts.join(" ");
}

async function choose() {
  pause();
  const group = chosenGroup(), list = element("event"), event = group.events[list.value], request = ++latest;
  player.ariaBusy = "true";
  listEvents(list.value);
  const clip = await unpack(event?.clip ?? group.clip, group.ids.length);
  if (request !== latest) return;
  const margin = event && Math.max(event.margin, 3 * clip.step);
  const first = event ? frameAt(clip, event.start - margin) : 0;
  const last = event ? frameAt(clip, event.end + margin) : clip.time.length - 1;
  const marked = group.events.filter((each) => collective(each) || each === event);
  view = { clip, first, last, marked, ids: group.ids, clock: clockOf(group.clock) };
  Object.assign(slider, { min: first, max: last, value: event ? frameAt(clip, event.end) : (first + last) >> 1 });
  // Until the reader chooses a speed: the slowest that gets through it in half a minute.
  const paces = [...element("pace").options].map((option) => +option.value);
  if (!paceChosen) element("pace").value = paces.find((pace) => (last - first) * clip.step <= 30 * pace) ?? paces.at(-1);
  element("about").textContent = describe(group, event, view);
  element("exclusion").hidden = !event?.key;
  element("lines").textContent = event?.key ? `events:\n  exclude:\n    ${event.key}: your reason` : "";
  view.fresh = true;
  paint();
  player.ariaBusy = "false";
}

function paint() {
  if (!view || !element("map").clientWidth) return;
  screens = [paintMap(element("map"), view), paintCourse(element("course"), view)];
  draw();
}

function draw() {
  for (const screen of screens) screen(slider.valueAsNumber);
  element("clock").value = view.clock.at(view.clip.time[slider.valueAsNumber], view.clip.step);
}

// Counts frames, not seconds, so that a night without fixes takes no time.
function start() {
  const from = view.fresh || slider.valueAsNumber >= view.last ? view.first : slider.valueAsNumber;
  view.fresh = false;
  play(from, () => element("pace").value / view.clip.step);
}

function scrub(frame) {
  pause();
  view.fresh = false;
  slider.value = frame;
  draw();
}

// Past a group's last event comes the next group.
function step(by) {
  const list = element("event"), wanted = list.selectedIndex + by;
  if (wanted >= 0 && wanted < list.length) {
    list.selectedIndex = wanted;
  } else if (!groups[element("group").selectedIndex + by]) {
    return;
  } else {
    element("group").selectedIndex += by;
    listEvents();
    list.selectedIndex = by > 0 ? 0 : list.length - 1;
  }
  choose();
}

element("group").append(...groups.map((group, k) => new Option(group.name, k)));
element("group").onchange = () => { listEvents(); choose(); };
element("outcome").onchange = () => listEvents(element("event").value);
element("pace").onchange = () => { paceChosen = true; };
element("event").onchange = choose;
element("previous").onclick = () => step(-1);
element("next").onclick = () => step(1);
onSliding(slider, () => scrub(slider.valueAsNumber));
onPointing(element("course"), (x) => scrub(frameAt(view.clip, view.timeAt(x))));
onNewWidth(player, paint);

player.hidden = false;
listEvents();
element("event").selectedIndex = Math.min(1, element("event").length - 1);
choose();
