// An engine compiles a hot function well only for its later calls. So a loop over a large result is a function of its
// own, which the indirect call keeps from being inlined, and it is called for a few values at a time.
const BATCH = 2048;

/** `step` returns how many of the next `count` values it did. This stops when that is not all, and returns the sum. */
export function inBatches(values: i32, step: (count: i32) => i32): i32 {
  let done = 0;
  while (done < values) {
    const count = min(values - done, BATCH);
    const taken = step(count);
    done += taken;
    if (taken < count) break;
  }
  return done;
}
