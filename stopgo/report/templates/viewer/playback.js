// Playing the frames of a slider. `draw` shows the frame that it is at.
function playback(button, slider, draw) {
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

  return { play, pause, isPlaying: () => playing !== 0 };
}

const clockAt = (clip, frame) => `${clip.time[frame].toFixed(clip.step < 0.1 ? 2 : 1)} s`;
