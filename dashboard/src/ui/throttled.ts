const INTERVAL_MS = 100;

/** Passes a value on at once, and after that only the latest of each interval: a busy app outruns the eye. */
export function throttled<T>(deliver: (value: T) => void) {
  let timer: number | undefined;
  let waiting: [T] | undefined;
  function send(value: T) {
    if (timer !== undefined) {
      waiting = [value];
      return;
    }
    timer = setTimeout(() => {
      const next = waiting;
      timer = waiting = undefined;
      if (next) send(next[0]);
    }, INTERVAL_MS);
    deliver(value);
  }
  return Object.assign(send, { cancel: () => clearTimeout(timer) });
}
