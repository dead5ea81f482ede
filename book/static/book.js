// What CSS cannot arrange without measuring: wide boxes, and the explorers' heights.
(() => {
  "use strict";
  const SMALLEST = 0.8;
  const tooWide = (box) => box.scrollWidth > box.clientWidth + 1;

  // An equation shrinks a little if it then fits. A longer one scrolls.
  function fit(box) {
    box.style.fontSize = "";
    box.classList.remove("scrolls");
    if (!tooWide(box)) return;
    const scale = Math.floor((98 * box.clientWidth) / box.scrollWidth) / 100;
    box.style.fontSize = `${Math.max(scale, SMALLEST)}em`;
    box.classList.toggle("scrolls", tooWide(box));
  }

  // The keyboard can reach whatever scrolls sideways. The theme misses formulas and folded code.
  function makeReachable(box) {
    if (tooWide(box) && /auto|scroll/.test(getComputedStyle(box).overflowX)) box.tabIndex = 0;
  }

  // Measuring is slow on a phone, so each box waits until it nears the screen.
  function onNear(entries) {
    for (const { target, isIntersecting } of entries) {
      if (!isIntersecting) continue;
      nearby.unobserve(target);
      if (target.matches(".formula")) fit(target);
      makeReachable(target);
    }
  }
  const nearby = new IntersectionObserver(onNear, { rootMargin: "100% 0px" });
  const boxes = document.querySelectorAll("article :is(.formula, pre)");
  const watch = () => boxes.forEach((box) => nearby.observe(box));
  addEventListener("load", () => document.fonts.ready.then(watch));
  addEventListener("resize", watch);

  // A passage that is told its height is laid out on its own, so a slider's move does
  // not make the browser lay out the page around it.
  const heights = new ResizeObserver((entries) => {
    for (const { target, borderBoxSize } of entries) {
      target.parentElement.style.containIntrinsicBlockSize = `${borderBoxSize[0].blockSize}px`;
      target.parentElement.classList.add("measured");
    }
  });
  for (const figure of document.querySelectorAll(".passage .sir-explorer")) {
    heights.observe(figure.closest(".passage > *"));
  }
})();
