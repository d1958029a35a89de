// Pointing at a time, by a click, a tap or a sideways drag. A finger that scrolls past is none of these.
const SLIP = 8; // pixels that a finger moves in a tap
const tapped = (down, now) => Math.hypot(now.clientX - down.clientX, now.clientY - down.clientY) <= SLIP;
const sideways = (down, now) => Math.abs(now.clientX - down.clientX) > Math.max(SLIP, 2 * Math.abs(now.clientY - down.clientY));

// Calls `point` with the place across the canvas.
function onPointing(canvas, point) {
  let down = null, dragging = false;
  canvas.onpointerdown = (pointer) => {
    down = pointer.isPrimary && pointer.button === 0 ? pointer : null;
    dragging = down && pointer.pointerType === "mouse";
    if (!dragging) return;
    canvas.setPointerCapture(pointer.pointerId);
    point(pointer.offsetX);
  };
  canvas.onpointermove = (pointer) => {
    if (!down) return;
    dragging ||= sideways(down, pointer);
    if (dragging) point(pointer.offsetX);
  };
  canvas.onpointerup = (pointer) => {
    if (down && !dragging && tapped(down, pointer)) point(pointer.offsetX);
    down = null;
  };
  canvas.onpointercancel = () => { down = null; };
}

// Calls `slide` when a slider is moved. A browser moves it as soon as a finger lands, so that is undone
// until the finger proves to tap or to drag sideways.
function onSliding(slider, slide) {
  let held = null;
  slider.onpointerdown = (pointer) => { held = pointer.pointerType === "mouse" ? null : { down: pointer, value: slider.value }; };
  slider.onpointermove = (pointer) => { if (held && sideways(held.down, pointer)) held = null; };
  slider.oninput = () => {
    if (held) [held.wanted, slider.value] = [slider.value, held.value]; else slide();
  };
  slider.onpointerup = (pointer) => {
    if (held?.wanted && tapped(held.down, pointer)) {
      slider.value = held.wanted;
      slide();
    }
    held = null;
  };
  for (const kind of ["touchend", "touchcancel"]) slider.addEventListener(kind, () => { held = null; });
}
