// A form is printed as it stands: form.css hides all the rest of its page.

document.addEventListener("click", ({ target }) => target.closest("[data-print]") && print());
