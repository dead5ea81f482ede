// Brings the reader back to the same line after Back or a reload. The browser would go
// by the distance from the top, and that changes as skipped passages are laid out.
(() => {
  "use strict";
  const passages = [...document.querySelectorAll(".passage")];

  function remember() {
    const index = passages.findIndex((passage) => passage.getBoundingClientRect().bottom > 0);
    const top = passages[index]?.getBoundingClientRect().top;
    history.scrollRestoration = index < 0 ? "auto" : "manual";
    history.replaceState({ ...history.state, place: { index, top } }, "");
  }

  function goBack(state) {
    const { index, top } = state?.place ?? {};
    const passage = passages[index];
    if (!passage) return;
    passage.style.contentVisibility = "visible"; // so that it has its true height
    scrollBy({ top: passage.getBoundingClientRect().top - top, behavior: "instant" });
  }

  if (!passages.length || getComputedStyle(passages[0]).contentVisibility !== "auto") return;
  const opened = history.state;
  goBack(opened);
  // Firefox goes to the address's anchor as it loads, wherever the reader had got to.
  if (location.hash) addEventListener("load", () => requestAnimationFrame(() => goBack(opened)));
  addEventListener("popstate", (event) => goBack(event.state));
  addEventListener("scrollend", remember);
})();
