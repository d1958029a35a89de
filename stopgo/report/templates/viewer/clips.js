// Unpacks the clips that viewer.py packs.
const STOPPED = 0, WALKING = 1, UNKNOWN = 2, UNSEEN = 3;

async function unpack(clip, animals) {
  const buffer = await inflate(clip.data);
  const { frames, unit } = clip;
  const steps = new Int32Array(buffer, 8 * frames, 3 * animals * frames);
  const perAnimal = (make) => Array.from({ length: animals }, (_, animal) => make(animal));
  const [x, y, s] = [0, 1, 2].map((axis) => perAnimal((animal) => {
    const first = (axis * animals + animal) * frames;
    let total = 0;
    return Float64Array.from(steps.subarray(first, first + frames), (step) => (total += step) * unit);
  }));
  const state = perAnimal((animal) => new Uint8Array(buffer, (8 + 12 * animals + animal) * frames, frames));
  return { time: new Float64Array(buffer, 0, frames), x, y, s, state, step: clip.step, stride: clip.stride };
}

// The frame nearest to `time`.
function frameAt(clip, time) {
  let low = 0, high = clip.time.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (clip.time[middle] <= time) low = middle; else high = middle;
  }
  return time - clip.time[low] <= clip.time[high] - time ? low : high;
}

const seenAt = (clip, frame) => clip.state.flatMap((states, animal) => (states[frame] === UNSEEN ? [] : animal));

// Whether a line may join this frame to the one before it.
function joined(clip, animal, frame) {
  return frame > 0 && clip.state[animal][frame - 1] !== UNSEEN && clip.time[frame] - clip.time[frame - 1] < 1.5 * clip.step;
}

function extent(view, columns) {
  let low = Infinity, high = -Infinity;
  columns.forEach((column, animal) => {
    for (let frame = view.first; frame <= view.last; frame++) {
      if (view.clip.state[animal][frame] === UNSEEN) continue;
      low = Math.min(low, column[frame]);
      high = Math.max(high, column[frame]);
    }
  });
  if (low > high) return [0, 1];
  const margin = 0.06 * (high - low) || 0.5;
  return [low - margin, high + margin];
}
