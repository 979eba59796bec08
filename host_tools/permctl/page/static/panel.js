// The practice rig's four buttons, by pointer and by keyboard. A button is down for as long as it is held.

import { send } from "./send.js";

const KEYS = { ArrowUp: "up", ArrowDown: "down", Enter: "ok", Escape: "stop" };
const unseen = document.createElement("div"); // letting go must not wipe what was said of the press
let held = "";
let sent = Promise.resolve();

function hold(button) {
  if (button === held) return;
  held = button;
  sent = sent.then(() => send("/practice/hold", new URLSearchParams({ button }), button ? undefined : unseen)); // in order
}

function buttonFor(event) {
  const panel = document.getElementById("panel");
  if (!panel || event.altKey || event.ctrlKey || event.metaKey) return undefined;
  if (event.target.dataset.key && ["Enter", " "].includes(event.key)) return event.target.dataset.key;
  return event.target === document.body || panel.contains(event.target) ? KEYS[event.key] : undefined;
}

addEventListener("keydown", (event) => {
  const button = buttonFor(event);
  if (!button) return;
  event.preventDefault();
  if (!event.repeat) hold(button);
});

addEventListener("pointerdown", (event) => {
  const key = event.target.closest("[data-key]");
  if (key && event.button === 0) hold(key.dataset.key);
});

// The focus goes to the panel, so that Enter means OK and not the button last clicked.
addEventListener("mousedown", (event) => {
  if (!event.target.closest("[data-key]")) return;
  event.preventDefault();
  document.getElementById("panel").focus({ preventScroll: true });
});

// A screen reader clicks without a pointer.
addEventListener("click", (event) => {
  if (event.detail === 0 && event.target.dataset.key) [event.target.dataset.key, ""].forEach(hold);
});

for (const name of ["keyup", "pointerup", "pointercancel", "blur"]) addEventListener(name, () => hold(""));
