// Playing the frames of a slider. `draw` shows the frame that it is at, and `start` calls `play`.
function playback(player, button, slider, draw, start) {
  let playing = 0;

  function pause() {
    cancelAnimationFrame(playing);
    playing = 0;
    button.textContent = "Play";
  }

  // To the slider's end. `rate` gives frames a second, and may change on the way.
  function play(position, rate) {
    let before;
    button.textContent = "Pause";
    playing = requestAnimationFrame(function advance(now) {
      position += ((now - (before ?? now)) / 1000) * rate();
      before = now;
      slider.value = Math.floor(position);
      draw();
      if (position >= +slider.max) pause(); else playing = requestAnimationFrame(advance);
    });
  }

  button.onclick = () => (playing ? pause() : start());
  onSpace(player, button.onclick);
  return { play, pause };
}

// Space belongs to the player that is in use or in view, unless the reader is paging down with it.
function onSpace(player, act) {
  let paging = false, taken = false;
  const shown = (part) => {
    const { top, bottom, height } = part.getBoundingClientRect();
    return Math.max(0, Math.min(bottom, innerHeight) - Math.max(top, 0)) / Math.min(height || 1, innerHeight);
  };
  function meant(target) {
    if (player.contains(target)) return shown(player) > 0;
    const other = target.closest("input, select, button, summary");
    return !paging && shown(player) > 0.5 && !(other && shown(other) > 0);
  }
  addEventListener("keydown", (key) => {
    const space = key.key === " " && !(key.ctrlKey || key.altKey || key.metaKey || key.shiftKey);
    taken = space && !key.defaultPrevented && meant(key.target);
    paging = space && !taken;
    if (!taken) return;
    key.preventDefault();
    if (!key.repeat) act();
  });
  // Some browsers press the button that has the focus as the key comes up.
  addEventListener("keyup", (key) => taken && key.key === " " && key.preventDefault());
  for (const kind of ["pointerdown", "wheel", "hashchange"]) addEventListener(kind, () => { paging = false; }, { passive: true });
}
