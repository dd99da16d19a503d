const PRESS_EVENTS = ["mousedown", "mouseup", "click"];

/**
 * Call this when a click sets off a change. If it was the first of a double click, the second does nothing, wherever it
 * lands: on the same button, or on whatever has taken its place by then.
 */
export function ignoreSecondClick(): void {
  for (const type of PRESS_EVENTS) window.addEventListener(type, swallowRepeat, true);
}

function swallowRepeat(event: Event): void {
  if (event instanceof MouseEvent && event.detail > 1) {
    event.preventDefault();
    event.stopImmediatePropagation();
  } else if (event.type === "mousedown") {
    for (const type of PRESS_EVENTS) window.removeEventListener(type, swallowRepeat, true);
  }
}
