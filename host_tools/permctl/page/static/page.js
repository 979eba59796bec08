import { follow } from "./live.js";
import { send } from "./send.js";
import "./panel.js";
import "./ticks.js";

document.querySelectorAll("[data-live]").forEach(follow);

async function post(control) {
  const agreed = await send(control.dataset.post, new URLSearchParams(control.name ? { [control.name]: control.value } : {}));
  if (!agreed && "value" in control.dataset) control.value = control.dataset.value;
}

// After a choice with the pointer, the keys go back to the panel.
let byPointer = false;
addEventListener("pointerdown", () => (byPointer = true));
addEventListener("keydown", () => (byPointer = false));
function backToPanel() {
  if (byPointer) document.getElementById("panel")?.focus({ preventScroll: true });
}

addEventListener("click", (event) => {
  const button = event.target.closest(":is(button, g)[data-post]");
  const link = event.target.closest("a[data-download]");
  if (button) {
    if (!button.dataset.confirm || confirm(button.dataset.confirm)) post(button);
    backToPanel();
  } else if (link) {
    event.preventDefault();
    send(link.href);
  } else if (event.target.closest("#notice")) {
    document.getElementById("notice").replaceChildren();
  }
});

addEventListener("change", ({ target }) => {
  if (target.dataset.post) {
    post(target);
    backToPanel();
  }
  if ("keepsOutput" in target.dataset) return;
  if (target.type === "radio") target.closest("fieldset").querySelector("[name^='typed:']")?.remove(); // it would overrule the choice
  if (target.form?.id === "sheet" || target.matches(".search select")) target.form.requestSubmit();
});

addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  const values = new FormData(form, submitter);
  const address = submitter?.getAttribute("formaction") ?? form.action;
  const output = form.querySelector("output") ?? undefined;
  if (submitter?.matches("[data-keeps-output]")) send(address, values);
  else if (submitter?.closest("[data-download]")) send(`${address}?${new URLSearchParams(values)}`, null, output);
  else if (form.method === "post") send(address, values, output);
  else return;
  event.preventDefault();
});

// A sheet may be dropped anywhere on its page.
const sheet = document.getElementById("sheet");
if (sheet) {
  const input = sheet.elements.sheet;
  input.addEventListener("click", () => {
    input.value = ""; // so that the same file, once mended, is news
    sheet.querySelector("output").replaceChildren();
  });
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    if (event.dataTransfer.files.length === 1) {
      input.files = event.dataTransfer.files;
      sheet.requestSubmit();
    } else {
      sheet.querySelector("output").innerHTML = '<p class="message bad">Drop one file at a time.</p>';
    }
  });
}
