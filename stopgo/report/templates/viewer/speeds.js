// One animal's speed and states, at any time. It unpacks what speeds.py packs.
const part = (name) => document.getElementById(`speeds-${name}`);
const { groups } = JSON.parse(part("data").textContent), checker = document.getElementById("speeds");
const NO_SPEED = 255, LEFT = 52, RIGHT = 14, WALKS = "#D55E00";
const LENGTHS = { "5 s": 5, "15 s": 15, "1 min": 60, "5 min": 300, "15 min": 900, "1 h": 3600, "6 h": 21600, "1 day": DAY, "7 days": 7 * DAY, "30 days": 30 * DAY };
const WINDOWS_SHOWN = 150; // of smoothing, at first: few enough that a bout of one window shows
// `now` is the chosen time, and `begin` the first that the upper plot shows.
let group, record, clock, now, begin, drawWhole, latest = 0;
const animal = () => part("animal").selectedIndex;
const ends = () => [record.time[0], record.time.at(-1)];
const length = () => Math.min(+part("length").value, ends()[1] - ends()[0]);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const twoDigits = (value) => tidy(+value.toPrecision(2));

async function unpackSpeeds({ data, frames, begins, tick, step, stride, pooled, ids, units }) {
  const buffer = await inflate(data), each = pooled / stride, pools = Math.ceil(frames / each);
  const time = new Float64Array(buffer, 0, frames);
  for (let frame = 0, total = 0; frame < frames; frame++) time[frame] = begins + tick * (total += time[frame]);
  const layer = (first, size) => ids.map((_, k) => new Uint8Array(buffer, first + k * size, size));
  const after = (8 + ids.length) * frames, lowest = layer(after, pools);
  const speed = (codes) => (k, frame) => {
    const code = codes[k][Math.floor(frame / each)];
    return code === NO_SPEED ? NaN : units[k] * code * code;
  };
  const highest = pooled > 1 ? layer(after + ids.length * pools, pools) : lowest;
  return { time, step, state: layer(8 * frames, frames), low: speed(lowest), high: speed(highest) };
}

// The frames between two times, gathered into pieces at least a pixel wide.
function pieces(times, across) {
  const found = [], k = animal(), { time, step, state } = record;
  for (let frame = frameAt(record, times[0]), last = frameAt(record, times[1]), piece; frame <= last; frame++) {
    if (state[k][frame] === UNSEEN || time[frame] < times[0] - step / 2 || time[frame] > times[1] + step / 2) continue;
    const left = Math.round(across(Math.max(times[0], time[frame] - step / 2)));
    if (piece?.left !== left) found.push((piece = { left, frames: 0, walking: 0, unknown: 0, low: Infinity, high: -Infinity }));
    piece.width = Math.max(1, Math.round(across(Math.min(times[1], time[frame] + step / 2))) - left);
    piece.frames++;
    piece.walking += state[k][frame] === WALKING;
    piece.unknown += state[k][frame] === UNKNOWN;
    if (record.low(k, frame) < piece.low) piece.low = record.low(k, frame);
    if (record.high(k, frame) > piece.high) piece.high = record.high(k, frame);
  }
  return found;
}

// Where a pixel holds several frames, its shade is the share of them in that state.
function shade(pen, found, top, bottom, strength) {
  for (const { left, width, frames, walking, unknown } of found) {
    for (const [fillStyle, share] of [["#e6f0f7", 1], ["#999999", (strength * unknown) / frames], [WALKS, (strength * walking) / frames]]) {
      Object.assign(pen, { fillStyle, globalAlpha: share });
      pen.fillRect(left, top, width, bottom - top);
    }
  }
  pen.globalAlpha = 1;
}

function paintWhole() {
  const screen = surface(part("whole")), { pen, width, height, write, line, keep } = screen;
  const across = scale(ends(), LEFT, width - RIGHT), top = 22, bottom = height - 36;
  shade(pen, pieces(ends(), across), top, bottom, 1);
  timeAxis(screen, clock, ends(), across, bottom);
  write("The whole record: point at any time", 8, 11);
  const restore = keep();
  drawWhole = () => {
    restore();
    Object.assign(pen, { strokeStyle: "#000", lineWidth: 1.5 });
    pen.strokeRect(across(begin), top - 2, across(begin + length()) - across(begin), bottom - top + 4);
  };
}

function paintPart() {
  const screen = surface(part("part")), { pen, width, height, write, line } = screen, k = animal();
  const times = [begin, begin + length()], across = scale(times, LEFT, width - RIGHT), top = 26, bottom = height - 36;
  const found = pieces(times, across), threshold = group.thresholds?.[k];
  // Room for a run, but not for a spike that would flatten all the rest.
  const most = clamp(Math.max(...found.map((piece) => piece.high)), group.tops[k], 3 * group.tops[k]) || 1;
  const up = (speed) => scale([0, most], bottom, top)(Math.min(speed, most));
  shade(pen, found, top, bottom, 0.45);
  for (const speed of ticks([0, most], 5)) write(tidy(speed), LEFT - 6, up(speed), "right");
  if (group.pooled > 1 || length() / record.step > 2 * width) {
    pen.fillStyle = "#22222299";
    for (const { left, width, low, high } of found) if (low <= high) pen.fillRect(left, up(high), width, Math.max(1, up(low) - up(high)));
  } else {
    pen.beginPath();
    for (let frame = frameAt(record, times[0]), last = frameAt(record, times[1]), drawn = false; frame <= last; frame++) {
      const time = record.time[frame], speed = record.low(k, frame), known = speed >= 0 && time >= times[0] && time <= times[1];
      if (known) pen[drawn && joined(record, k, frame) ? "lineTo" : "moveTo"](across(time), up(speed));
      drawn = known;
    }
    Object.assign(pen, { strokeStyle: "#222", lineWidth: 1.2 });
    pen.stroke();
  }
  if (threshold) {
    pen.setLineDash([2, 3]);
    line(LEFT, up(threshold), width - RIGHT, up(threshold), "#222");
    pen.setLineDash([]);
    write(`Dotted: threshold, ${twoDigits(threshold)}`, width - RIGHT, 13, "right");
  }
  write("Speed (m/s)", 8, 13);
  timeAxis(screen, clock, times, across, bottom);
  line(across(now), top - 3, across(now), bottom, "#0072B2", 2);
}

function describe() {
  const frame = frameAt(record, now), k = animal(), near = Math.abs(record.time[frame] - now) <= 0.75 * record.step;
  const state = near ? record.state[k][frame] : UNSEEN;
  const doing = { [STOPPED]: "stands", [WALKING]: "walks", [UNKNOWN]: "has no known state", [UNSEEN]: "is not seen" }[state];
  const parts = [`At ${clock.at(near ? record.time[frame] : now, record.step)}, “${group.ids[k]}” ${doing}.`];
  if (state !== UNSEEN && record.low(k, frame) >= 0) {
    const [low, high] = [record.low(k, frame), record.high(k, frame)].map(twoDigits);
    parts.push(low === high ? `Its speed is about ${low} m/s.` : `Its speed is between ${low} and ${high} m/s.`);
  }
  if (group.pooled > 1) {
    const states = group.stride > 1 ? `the state of 1 frame in ${group.stride}` : "the state of every frame";
    parts.push(`To keep the page small, it holds the lowest and highest speed of each ${group.pooled} frames, and ${states}.`);
  }
  return parts.join(" ");
}

function draw() {
  part("about").textContent = describe();
  part("earlier").disabled = begin <= ends()[0];
  part("later").disabled = begin + length() >= ends()[1] - record.step / 2;
  if (!part("part").clientWidth) return;
  if (!drawWhole) paintWhole();
  paintPart();
  drawWhole();
}

function repaint() {
  drawWhole = null;
  if (record) draw();
}

const written = (time) => (clock.dated ? clock.iso(time).slice(0, 19) : tidy(+time.toFixed(2)));

// Puts `time` in the middle of the plot, unless the plot is to `stay`. What is being `typed` is left alone.
function go(time, { stay = false, typed = false } = {}) {
  now = clamp(time, ...ends());
  if (!stay) begin = clamp(now - length() / 2, ends()[0], ends()[1] - length());
  if (!typed) part("time").value = written(now);
  draw();
  if (typed && Math.abs(now - time) >= 1) part("about").prepend(`The record runs from ${clock.stretch(...ends(), record.step)}. `);
}

// By one plot's length, and on over any time in which nobody was seen.
function turn(by) {
  const edge = by > 0 ? begin + length() : begin, nearest = frameAt(record, edge);
  const next = record.time[nearest + (by * (record.time[nearest] - edge) > 0 ? 0 : by)] ?? edge;
  go((Math.abs(next - edge) < length() ? edge : next) + (by * length()) / 2);
}

async function chooseGroup() {
  const chosen = groups[part("group").selectedIndex], request = ++latest;
  checker.ariaBusy = "true";
  const unpacked = await unpackSpeeds(chosen);
  if (request !== latest) return;
  const name = group?.ids[animal()], wanted = +part("length").value || WINDOWS_SHOWN * chosen.smoothing;
  [group, record, clock, drawWhole] = [chosen, unpacked, clockOf(chosen.clock), null];
  part("animal").replaceChildren(...group.ids.map((id) => new Option(id, id, false, id === name)));
  const lengths = Object.entries(LENGTHS).filter(([, each]) => each >= 10 * record.step && each < ends()[1] - ends()[0]);
  lengths.push(["the whole record", Infinity]);
  part("length").replaceChildren(...lengths.map(([text, each]) => new Option(text, each)));
  part("length").value = lengths.find(([, each]) => each >= wanted / 2)[1];
  Object.assign(part("time"), clock.dated ? { type: "datetime-local", step: 1 } : { type: "number", step: "any" });
  Object.assign(part("time"), { min: written(ends()[0]), max: written(ends()[1]) });
  part("unit").hidden = clock.dated;
  go(now >= ends()[0] && now <= ends()[1] ? now : ends()[0] + length() / 2);
  checker.ariaBusy = "false";
}

const timeAt = (canvas, times, x) => clamp(scale([LEFT, canvas.clientWidth - RIGHT], ...times)(x), ...times);
part("group").append(...groups.map((each, k) => new Option(each.name, k)));
part("group").onchange = chooseGroup;
part("animal").onchange = repaint;
part("length").onchange = () => go(now);
part("time").oninput = () => {
  const value = part("time").valueAsNumber;
  if (!Number.isNaN(value)) go(clock.dated ? clock.own(value / 1000) : value, { typed: true });
};
part("earlier").onclick = () => turn(-1);
part("later").onclick = () => turn(1);
onPointing(part("part"), (x) => go(timeAt(part("part"), [begin, begin + length()], x), { stay: true }));
onPointing(part("whole"), (x) => go(timeAt(part("whole"), ends(), x)));
onNewWidth(checker, repaint);
checker.hidden = false;
chooseGroup();
