// Times as a reader meets them. `offsets` come from clock.py, and there are none where the input has no dates.
const DAY = 86400, MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const ROUND_TIMES = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY];

function clockOf(offsets) {
  const dated = offsets.length > 0;
  // Between the group's own seconds and those of the local time since 1970.
  const local = (time) => time + (offsets.findLast(([since]) => since <= time) ?? offsets[0])[1];
  const own = (wall) => wall - (offsets.findLast(([since, added]) => since + added <= wall) ?? offsets[0])[1];
  const iso = (time) => new Date(Math.round(1000 * local(time))).toISOString().slice(0, -1);
  const date = (time) => `${+iso(time).slice(8, 10)} ${MONTHS[iso(time).slice(5, 7) - 1]} ${iso(time).slice(0, 4)}`;
  // With the digits that frames `step` seconds apart call for.
  const hour = (time, step) => iso(time).slice(11, step < 0.1 ? 22 : step < 1 ? 21 : 19);
  const seconds = (time, step) => time.toFixed(step < 0.1 ? 2 : 1);

  function at(time, step) {
    return dated ? `${hour(time, step)} on ${date(time)}` : `${seconds(time, step)} s`;
  }

  function stretch(first, last, step) {
    const begin = !dated ? seconds(first, step) : date(first) === date(last) ? hour(first, step) : at(first, step);
    return `${begin} to ${at(last, step)}`;
  }

  // For an axis `width` pixels long: its title, and round times with their labels.
  function axis([first, last], width) {
    if (!dated) {
      const times = ticks([first, last], width / (40 + 8 * last.toFixed().length));
      return { title: "Time (s)", marks: times.map((time) => [time, tidy(time)]) };
    }
    const rough = (last - first) / (width / 75);
    const step = ROUND_TIMES.find((each) => each >= rough) ?? DAY * Math.ceil(rough / DAY), marks = [];
    for (let k = Math.ceil(local(first) / step); k * step <= local(last); k++) {
      const time = own(k * step), midnight = step >= 3600 && (k * step) % DAY === 0;
      if (time === marks.at(-1)?.[0]) continue;
      marks.push([time, midnight ? date(time).slice(0, -5) : hour(time, step).slice(0, step < 60 ? undefined : 5)]);
    }
    return { title: [...new Set([date(first), date(last)])].join(" to "), marks };
  }

  return { dated, iso, own, at, stretch, axis };
}
