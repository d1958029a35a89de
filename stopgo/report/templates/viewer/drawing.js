// The two screens. Each paints what stays still once, and returns a function that draws one frame over it.
// Okabe and Ito's colours come first. Beyond these, only its name tells an animal from another.
const COLOURS = [
  "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222", "#882255", "#999933", "#332288",
  "#E6194B", "#44AA99", "#8C510A", "#9B4DE0", "#66C61C", "#F032E6", "#1B5E20", "#FF8A80", "#3355FF", "#607D8B",
];
const colour = (animal) => COLOURS[animal % COLOURS.length];
const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);
const tidy = (value) => String(+value.toPrecision(13));

// Long names lose their middle, or else whatever part leaves them all different.
function shortNames(ids, most = 9) {
  const cut = (head) => ids.map((name) => {
    const letters = [...name];
    return letters.length <= most ? name : [...letters.slice(0, head), "…", ...letters.slice(letters.length - (most - 1 - head))].join("");
  });
  return [4, 0, most - 1].map(cut).find((names) => new Set(names).size === ids.length) ?? ids;
}

// Also when a folded part is opened. A phone's window changes its height as it scrolls, which needs nothing.
function onNewWidth(part, paint) {
  let width = 0;
  new ResizeObserver(() => {
    if (width !== (width = part.clientWidth)) requestAnimationFrame(paint);
  }).observe(part);
}

function ticks([low, high], most) {
  const rough = (high - low || 1) / most, decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((each) => each * decade >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

function surface(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, sharp = Math.max(2, devicePixelRatio);
  [canvas.width, canvas.height] = [width * sharp, height * sharp];
  const pen = canvas.getContext("2d");
  pen.scale(sharp, sharp);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  const write = (text, x, y, align = "left", ink = "#444", widest = undefined) => {
    Object.assign(pen, { textAlign: align, fillStyle: ink });
    pen.fillText(text, x, y, widest);
  };
  const line = (x0, y0, x1, y1, ink, lineWidth = 1) => {
    Object.assign(pen, { strokeStyle: ink, lineWidth });
    pen.stroke(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
  };
  const keep = () => {
    const still = Object.assign(document.createElement("canvas"), { width: canvas.width, height: canvas.height });
    still.getContext("2d").drawImage(canvas, 0, 0);
    return () => {
      pen.clearRect(0, 0, width, height);
      pen.drawImage(still, 0, 0, width, height);
    };
  };
  return { pen, width, height, write, line, keep };
}

function timeAxis({ pen, width, write, line }, clock, times, across, bottom) {
  const [left, right] = times.map(across), { title, marks } = clock.axis(times, right - left);
  for (const [time, text] of marks) {
    line(across(time), bottom, across(time), bottom + 4, "#444");
    if (across(time) + pen.measureText(text).width / 2 < width) write(text, across(time), bottom + 13, "center");
  }
  write(title, (left + right) / 2, bottom + 27, "center");
}

function trace(pen, clip, animal, first, last, place, lineWidth, globalAlpha = 1) {
  pen.beginPath();
  for (let frame = first; frame <= last; frame++) {
    if (clip.state[animal][frame] === UNSEEN) continue;
    pen[frame > first && joined(clip, animal, frame) ? "lineTo" : "moveTo"](...place(frame));
  }
  Object.assign(pen, { strokeStyle: colour(animal), lineWidth, globalAlpha });
  pen.stroke();
  pen.globalAlpha = 1;
}

// With its trail from the frame `first`.
function paintAnimal(pen, clip, animal, first, frame, place) {
  const state = clip.state[animal][frame], [x, y] = place(frame);
  if (state === UNSEEN) return;
  trace(pen, clip, animal, first, frame, place, 2);
  pen.beginPath();
  if (state === UNKNOWN) pen.rect(x - 4, y - 4, 8, 8); else pen.arc(x, y, 5, 0, 2 * Math.PI);
  pen.fillStyle = state === WALKING ? colour(animal) : "#fff";
  pen.fill();
  pen.stroke();
}

// One animal's bar of states, from `y` down.
function paintStates(pen, clip, animal, first, last, across, y, row) {
  const states = clip.state[animal];
  for (let from = first, to = first; from <= last; from = ++to) {
    while (to < last && states[to + 1] === states[from] && joined(clip, animal, to + 1)) to++;
    if (states[from] === UNSEEN) continue;
    pen.fillStyle = { [STOPPED]: `${colour(animal)}22`, [WALKING]: colour(animal), [UNKNOWN]: "#b8b8b8" }[states[from]];
    const start = across(clip.time[from] - clip.step / 2);
    pen.fillRect(start, y, across(clip.time[to] + clip.step / 2) - start, 0.85 * row);
  }
}

function paintMap(canvas, view) {
  const screen = surface(canvas), { pen, width, height, write, line, keep } = screen, { clip, first, last, ids } = view;
  const xs = extent(view, clip.x), ys = extent(view, clip.y);
  const zoom = Math.min((width - 50) / (xs[1] - xs[0]), (height - 60) / (ys[1] - ys[0]));
  const place = (animal) => (frame) => [
    width / 2 + zoom * (clip.x[animal][frame] - (xs[0] + xs[1]) / 2),
    height / 2 - zoom * (clip.y[animal][frame] - (ys[0] + ys[1]) / 2),
  ];
  ids.forEach((_, animal) => trace(pen, clip, animal, first, last, place(animal), 1, 0.25));
  const bar = ticks([0, width / zoom], 8)[1];
  line(10, height - 12, 10 + bar * zoom, height - 12, "#222", 2);
  write(`${tidy(bar)} m`, 16 + bar * zoom, height - 12);
  write("From above", 8, 13);
  const restore = keep(), name = namer(screen, ids, 20, height - 20);
  return (frame) => {
    restore();
    const seen = seenAt(clip, frame);
    for (const animal of seen) paintAnimal(pen, clip, animal, Math.max(first, frame - 8), frame, place(animal));
    name(seen.map((animal) => [animal, ...place(animal)(frame)]));
  };
}

function paintCourse(canvas, view) {
  const screen = surface(canvas), { pen, width, height, write, line, keep } = screen, { clip, first, last, ids } = view;
  const left = 70, right = width - 14, top = 26, bottom = height - 36;
  const row = Math.min(18, (0.48 * (bottom - top)) / ids.length), split = bottom - row * ids.length;
  const times = [clip.time[first], clip.time[last]], places = extent(view, clip.s);
  const across = scale(times, left, right), up = scale(places, split - 10, top);
  const within = (time) => Math.min(right, Math.max(left, across(time)));
  for (const event of view.marked) {
    pen.fillStyle = event.kind === "departure" ? "#D55E0030" : "#0072B230";
    if (event.end < times[0] || event.start > times[1]) continue;
    pen.fillRect(within(event.start), top, Math.max(2, within(event.end) - within(event.start)), split - 10 - top);
  }
  for (const place of ticks(places, 5)) {
    line(left, up(place), right, up(place), "#00000014");
    write(tidy(place), left - 6, up(place), "right");
  }
  timeAxis(screen, view.clock, times, across, bottom);
  write("Place along the path (m)", 8, 13);
  shortNames(ids).forEach((name, animal) => {
    const y = split + row * animal;
    trace(pen, clip, animal, first, last, (frame) => [across(clip.time[frame]), up(clip.s[animal][frame])], 1.3);
    if (animal % Math.ceil(10.5 / row) === 0) write(name, left - 6, y + row / 2, "right", "#444", left - 8);
    paintStates(pen, clip, animal, first, last, within, y, row);
  });
  const restore = keep();
  view.timeAt = scale([left, right], ...times);
  return (frame) => {
    restore();
    line(across(clip.time[frame]), top, across(clip.time[frame]), bottom, "#000", 1.5);
  };
}
