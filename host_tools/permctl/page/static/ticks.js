// Tests stay ticked in this tab from page to page and from search to search.

const form = document.getElementById("ticked");

function show() {
  const ticked = new Set(JSON.parse(sessionStorage.getItem("ticked") ?? "[]"));
  const count = ticked.size;
  for (const box of form.querySelectorAll("[type=checkbox][name=id]")) box.checked = ticked.delete(box.value);
  const hidden = [...ticked].map((value) => Object.assign(document.createElement("input"), { type: "hidden", name: "id", value }));
  document.getElementById("elsewhere").replaceChildren(...hidden);
  document.getElementById("count").textContent = count
    ? `${count} ticked${ticked.size ? `, ${ticked.size} of them not in this list` : ""}.`
    : "Tick tests to use them. With none ticked, Export takes all that were found.";
  document.getElementById("untick").hidden = !count;
  for (const button of form.querySelectorAll("[data-least-ticked]")) button.disabled = count < button.dataset.leastTicked;
}

function keep(ids) {
  sessionStorage.setItem("ticked", JSON.stringify(ids));
  show();
}

if (form) {
  form.addEventListener("change", () => keep(new FormData(form).getAll("id")));
  document.getElementById("untick").addEventListener("click", () => keep([]));
  addEventListener("pageshow", show);
  show();
}
