// Sends what the user does, and shows the answer without leaving the page, so that nothing typed is lost.

// The controls that the output holds stay, since they are part of its form.
function say(output, tone, text) {
  output.querySelector(".passing")?.remove();
  output.prepend(Object.assign(document.createElement("p"), { className: `passing message ${tone}`, textContent: text }));
}

async function save(reply) {
  const name = /filename="?([^";]+)/.exec(reply.headers.get("Content-Disposition"))[1];
  const href = URL.createObjectURL(await reply.blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Warnings that came with the form which led to this page.
if (sessionStorage.getItem("warnings")) say(document.getElementById("notice"), "warn", sessionStorage.getItem("warnings"));
sessionStorage.removeItem("warnings");

const latest = new WeakMap();

// A body makes it a POST. Gives whether the server agreed.
export async function send(address, body, output = document.getElementById("notice")) {
  const turn = {};
  latest.set(output, turn);
  const slow = setTimeout(() => latest.get(output) === turn && say(output, "", "Working…"), 600);
  try {
    const reply = await fetch(address, { method: body ? "POST" : "GET", body, headers: { Fragment: "yes" } });
    const html = reply.headers.has("Content-Disposition") ? await save(reply) : await reply.text();
    const warnings = JSON.parse(reply.headers.get("Warnings") ?? "[]").join(" ");
    if (latest.get(output) === turn || (!reply.ok && output.id === "notice")) output.innerHTML = html ?? "";
    if (reply.headers.has("Go-To")) {
      sessionStorage.setItem("warnings", warnings);
      location.assign(reply.headers.get("Go-To"));
    } else if (warnings) say(output, "warn", warnings);
    return reply.ok;
  } catch {
    const file = body instanceof FormData && body.get("sheet");
    say(output, "bad", file
      ? "The file was not sent. If it has changed since you chose it, choose it again."
      : "That was not done: permctl serve does not answer.");
    return false;
  } finally {
    clearTimeout(slow);
    if (output.localName === "output") output.querySelector(".message, .outcome")?.scrollIntoView({ block: "nearest" });
  }
}
