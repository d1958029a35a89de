// The real herd beside a simulated one. Both maps follow their herd's centre, at one scale.
const part = (name) => document.getElementById(`twins-${name}`);
const twins = JSON.parse(part("tracks").textContent), slider = part("time");
part("player").hidden = false; // before any waiting, so that the page has its length when a link scrolls it
const names = ["real", "simulated"], clips = await Promise.all(names.map((name) => unpack(twins[name], twins.ids.length)));
const last = clips[0].time.length - 1, PLAYING_TIME = 60, TRAIL = 12;
const { play, pause } = playback(part("player"), part("play"), slider, draw, start), clock = clockOf(twins.clock);
let screens = [];

// By frame. It is held while nobody is seen.
function centres(clip) {
  let centre = [clip.x[0][0], clip.y[0][0]];
  return Array.from(clip.time, (_, frame) => {
    const seen = seenAt(clip, frame);
    if (seen.length) centre = [clip.x, clip.y].map((axis) => seen.reduce((sum, k) => sum + axis[k][frame], 0) / seen.length);
    return centre;
  });
}
const middles = clips.map(centres);
const offsets = clips.flatMap((clip, k) => twins.ids.flatMap((_, animal) => middles[k].flatMap(([x, y], frame) =>
  (clip.state[animal][frame] === UNSEEN ? [] : Math.hypot(clip.x[animal][frame] - x, clip.y[animal][frame] - y)))));
const radius = 1.15 * Float64Array.from(offsets).sort()[Math.floor(0.99 * offsets.length)] || 1;

function paintTwin(name, k) {
  const screen = surface(part(name)), { pen, width, height, write, line, keep } = screen, clip = clips[k];
  const row = Math.min(7, (0.22 * height) / twins.ids.length), bottom = height - 36, split = bottom - row * twins.ids.length;
  const zoom = Math.min(width, split - 20) / (2 * radius), across = scale([clip.time[0], clip.time[last]], 24, width - 24);
  timeAxis(screen, clock, [clip.time[0], clip.time[last]], across, bottom);
  twins.ids.forEach((_, animal) => paintStates(pen, clip, animal, 0, last, across, split + row * animal, row));
  const bar = ticks([0, width / zoom], 8)[1];
  line(10, split - 14, 10 + bar * zoom, split - 14, "#222", 2);
  write(`${tidy(bar)} m`, 16 + bar * zoom, split - 14);
  write(part(name).dataset.title, 8, 13, "left", "#222");
  const restore = keep(), nameDots = namer(screen, twins.ids, 20, split - 22);
  return (frame) => {
    restore();
    line(across(clip.time[frame]), split - 3, across(clip.time[frame]), bottom, "#000", 1.5);
    pen.save();
    pen.clip(new Path2D(`M0 0H${width}V${split - 4}H0Z`));
    const [x, y] = middles[k][frame];
    const place = (animal) => (at) => [width / 2 + zoom * (clip.x[animal][at] - x), split / 2 - zoom * (clip.y[animal][at] - y)];
    const dots = seenAt(clip, frame).map((animal) => [animal, ...place(animal)(frame)]);
    for (const [animal] of dots) paintAnimal(pen, clip, animal, Math.max(0, frame - TRAIL), frame, place(animal));
    nameDots(dots.filter(([, left, down]) => left > 0 && left < width && down > 0 && down < split));
    pen.restore();
  };
}

function draw() {
  for (const screen of screens) screen(slider.valueAsNumber);
  part("clock").value = clock.at(clips[0].time[slider.valueAsNumber], clips[0].step);
}

function paint() {
  if (!part("real").clientWidth) return;
  screens = names.map(paintTwin);
  draw();
}

function start() {
  play(slider.valueAsNumber >= last ? 0 : slider.valueAsNumber, () => Math.max(last / PLAYING_TIME, 10));
}

Object.assign(slider, { min: 0, max: last, value: 0 });
onSliding(slider, () => { pause(); draw(); });
onNewWidth(part("player"), paint);
paint();
