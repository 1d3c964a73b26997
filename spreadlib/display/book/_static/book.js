// The theme has two buttons for each sidebar, and listens only to the first, which is hidden.
// Without this, a phone could not open the contents.
document.addEventListener("DOMContentLoaded", () => {
  for (const kind of [".primary-toggle", ".secondary-toggle"]) {
    const [wired, ...others] = document.querySelectorAll(`button${kind}`);
    for (const button of others) {
      button.addEventListener("click", () => wired.click());
    }
  }
});
