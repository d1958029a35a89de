// The animals' names on a map: each as near to its dot as it can be without covering another.
const NAME_HEIGHT = 13, DOT = 6;
const NAME_PLACES = [9, 20, 33, 48, 65, 85, 108].flatMap((radius, ring) => {
  const turns = 8 + 4 * ring;
  return Array.from({ length: turns }, (_, k) => [radius, (2 * Math.PI * k) / turns - Math.PI / 4]);
});

// Returns a function that names the `dots`, which are [animal, x, y], between the heights `top` and `bottom`.
function namer({ pen, width, write, line }, ids, top, bottom) {
  const names = shortNames(ids), widths = names.map((name) => pen.measureText(name).width + 3), before = [];
  const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.w + b.w && 2 * Math.abs(a.y - b.y) < a.h + b.h;
  const inside = ({ x, y, w, h }) => x > w / 2 && x < width - w / 2 && y > top + h / 2 && y < bottom - h / 2;
  return (dots) => {
    const taken = dots.map(([, x, y]) => ({ x, y, w: 2 * DOT, h: 2 * DOT })), named = [];
    for (const [animal, x, y] of dots) {
      const w = widths[animal], h = NAME_HEIGHT;
      const box = ([radius, angle]) => ({ x: x + (radius + w / 2) * Math.cos(angle), y: y + (radius + h / 2) * Math.sin(angle), w, h });
      const free = (place) => { const own = box(place); return inside(own) && !taken.some((other) => overlap(own, other)); };
      // A name stays where it was unless a nearer place is free, so that it does not jump about in play.
      const nearest = NAME_PLACES.find(free), last = before[animal];
      const place = nearest && last?.[0] <= nearest[0] && free(last) ? last : nearest;
      if (!(before[animal] = place)) continue;
      const [radius, angle] = place, own = box(place);
      if (radius > NAME_PLACES[0][0]) line(x, y, x + radius * Math.cos(angle), y + radius * Math.sin(angle), `${colour(animal)}99`);
      taken.push(own);
      named.push([animal, own]);
    }
    for (const [animal, { x, y, w, h }] of named) {
      pen.fillStyle = "#ffffffcc";
      pen.fillRect(x - w / 2, y - h / 2, w, h);
      line(x - w / 2, y + h / 2 - 1, x + w / 2, y + h / 2 - 1, colour(animal), 1.5);
      write(names[animal], x, y, "center", "#222");
    }
    if (named.length < dots.length) write(`No room for ${dots.length - named.length} names`, width - 8, bottom + 8, "right");
  };
}
