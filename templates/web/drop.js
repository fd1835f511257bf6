// Makes each upload form a place to drop files. Without this script its button still works.

const forms = [...document.querySelectorAll("form.drop")];
for (const form of forms) {
  form.addEventListener(
    "submit",
    () => (form.querySelector("[role=status]").textContent = "Reading…"),
  );
  form.elements.file.addEventListener(
    "change",
    () => form.elements.file.files.length && form.requestSubmit(),
  );
}
addEventListener("pageshow", () =>
  forms.forEach((form) => (form.querySelector("[role=status]").textContent = "")),
);

/** The form under the pointer, or the page's first.
 * @param {DragEvent} event
 * @returns {HTMLFormElement} */
function target(event) {
  return event.target.closest?.("form.drop") ?? forms[0];
}

if (forms.length) {
  addEventListener("dragover", (event) => {
    event.preventDefault();
    forms.forEach((form) => form.classList.toggle("over", form === target(event)));
  });
  addEventListener("dragleave", () => forms.forEach((form) => form.classList.remove("over")));
  addEventListener("drop", (event) => {
    event.preventDefault();
    target(event).classList.remove("over");
    target(event).elements.file.files = event.dataTransfer.files;
    target(event).requestSubmit();
  });
}
