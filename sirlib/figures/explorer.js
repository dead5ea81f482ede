// Replays the frames that Python drew for each explorer; frames.py gives the format.
// This is a classic script because browsers refuse to load modules from disk.
(() => {
  "use strict";
  const GAP = -32768;
  const STEP_MS = 110;
  const calm = matchMedia("(prefers-reduced-motion: reduce)");

  // Clicks on our buttons stop at the window. Further in, the theme would search the
  // whole page for each of its menus and dialogs, which takes longer than drawing.
  const actions = new WeakMap();
  function onClick(event) {
    const button = event.target;
    if (!button.matches?.(".sir-explorer button")) return;
    event.stopPropagation();
    wake(button.closest(".sir-explorer")).then(() => actions.get(button)?.());
  }
  addEventListener("click", onClick, { capture: true });

  async function unpack(base64) {
    const letters = atob(base64);
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const buffer = await new Response(stream).arrayBuffer();
    const size = new DataView(buffer).getUint32(0, true);
    const pack = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, size)));
    const numbers = new Int16Array(buffer.slice(4 + size));
    for (let i = 1; i < numbers.length; i++) numbers[i] += numbers[i - 1];
    let end = 0;
    pack.arrays = pack.lengths.map((length) => numbers.subarray(end, (end += length)));
    return pack;
  }

  function pathData(pack, mark) {
    const [pen, ...parts] = pack.marks[mark];
    const [, joined] = pack.pens[pen];
    const [x, y, shown] = parts.map((part) => pack.arrays[part]);
    let path = "";
    let down = false;
    for (let i = 0; i < x.length; i++) {
      const show = x[i] !== GAP && y[i] !== GAP && (!shown || shown[i] > 0);
      if (show) path += `${down ? "L" : "M"}${x[i]} ${y[i]}${joined ? "" : "h.01"}`;
      down = show && joined;
    }
    return path;
  }

  // New elements need their styles and boxes worked out afresh, which a phone feels.
  // So the next two functions keep the elements, and change only what differs.

  // Returns the function that draws a list of marks in an SVG that shows `drawn`.
  function painter(pack, svg, drawn) {
    const penOf = (mark) => pack.marks[mark][0];
    const templateOf = (mark) => pack.pens[penOf(mark)][0];
    return (marks) => {
      if (drawn.map(penOf).join() !== marks.map(penOf).join()) {
        svg.innerHTML = marks.map((mark) => templateOf(mark).replaceAll("@", pathData(pack, mark))).join("");
      } else {
        let next = 0;
        marks.forEach((mark, i) => {
          const first = next;
          next += templateOf(mark).split("@").length - 1; // a ring is two paths
          if (mark === drawn[i]) return;
          const data = pathData(pack, mark);
          for (let path = first; path < next; path++) svg.children[path].setAttribute("d", data);
        });
      }
      drawn = marks;
    };
  }

  // Returns the function that writes a piece of HTML in a box that shows `written`.
  function writer(pack, box, written) {
    function stylesAndTexts(node) {
      if (node.nodeType === Node.TEXT_NODE) return [node];
      const style = node === box ? null : node.getAttributeNode("style");
      return [style ?? [], ...[...node.childNodes].map(stylesAndTexts)].flat();
    }
    let slots = stylesAndTexts(box);
    return (piece) => {
      const [outline, ...values] = pack.pieces[piece];
      const [oldOutline, ...old] = pack.pieces[written];
      // A browser that translates the page changes or replaces the texts.
      const intact = (slot, i) => (slot.ownerElement ?? slot).isConnected && slot.nodeValue === old[i];
      const fresh = outline !== oldOutline || slots.length !== old.length || !slots.every(intact);
      if (fresh) {
        box.innerHTML = pack.outlines[outline];
        slots = stylesAndTexts(box);
      }
      values.forEach((value, i) => {
        if (fresh || value !== old[i]) slots[i].nodeValue = value;
      });
      written = piece;
    };
  }

  // Wires a play button to `move`, and returns the function that stops it.
  function player(button, last, position, move) {
    let timer = null;
    function stop() {
      clearInterval(timer);
      timer = null;
      button.textContent = calm.matches ? button.dataset.step : button.dataset.play;
    }
    actions.set(button, () => {
      if (timer) return stop();
      const ended = position() === last;
      if (ended) move(0);
      if (calm.matches) {
        if (!ended) move(Math.min(position() + Math.ceil(last / 10), last));
        return;
      }
      button.textContent = button.dataset.pause;
      timer = setInterval(() => {
        move(Math.min(position() + 1, last));
        if (position() === last) stop();
      }, STEP_MS);
    });
    calm.addEventListener("change", stop);
    stop();
    return stop;
  }

  async function start(figure) {
    const pack = await unpack(figure.querySelector("script").textContent);
    const boxes = [...figure.querySelectorAll(".sir-control")];
    const inputs = boxes.map((box) => box.querySelector("input, select"));
    const labels = boxes.map((box) => box.querySelector(".sir-value"));
    const starts = pack.controls.map((control) => control.start);
    // The reader may have moved a control while the frames were being unpacked.
    let positions = inputs.map((input, i) => Number(input?.value ?? starts[i]));

    function frameAt(positions) {
      let frame = 0;
      pack.controls.forEach(({ texts }, i) => (frame = frame * texts.length + positions[i]));
      return pack.frames[frame];
    }
    const [firstReadouts, ...firstPanels] = frameAt(starts);
    const writeReadouts = writer(pack, figure.querySelector("output"), firstReadouts);
    const plots = [...figure.querySelectorAll(".sir-plot")].map((plot, i) => {
      const [texts, ...marks] = firstPanels[i];
      const paint = painter(pack, plot.querySelector("svg"), marks);
      return { paint, write: writer(pack, plot.querySelector(".sir-texts"), texts) };
    });

    function draw() {
      pack.controls.forEach(({ texts }, i) => {
        const [input, label, text] = [inputs[i], labels[i], texts[positions[i]]];
        if (input && Number(input.value) !== positions[i]) input.value = positions[i];
        if (!label || label.textContent === text) return;
        (label.firstChild ?? label).textContent = text;
        input?.setAttribute("aria-valuetext", text);
      });
      const [readouts, ...panels] = frameAt(positions);
      panels.forEach(([texts, ...marks], i) => {
        plots[i].paint(marks);
        plots[i].write(texts);
      });
      writeReadouts(readouts);
    }

    const stops = boxes.map((box, i) => {
      const count = pack.controls[i].texts.length;
      const button = box.querySelector("button");
      const move = (position) => {
        positions[i] = position;
        draw();
      };
      let stop = () => {};
      if (box.dataset.kind === "play") stop = player(button, count - 1, () => positions[i], move);
      else if (button) actions.set(button, () => move((positions[i] + 1) % count));
      inputs[i]?.addEventListener("input", (event) => {
        stop();
        move(Number(event.target.value));
      });
      return stop;
    });
    actions.set(figure.querySelector(".sir-reset"), () => {
      stops.forEach((stop) => stop());
      positions = [...starts];
      draw();
    });
    if (positions.some((position, i) => position !== starts[i])) draw();
    figure.dataset.ready = "";
  }

  function enable(figure, enabled) {
    for (const control of figure.querySelectorAll("input, select, button")) control.disabled = !enabled;
  }

  // Unpacks an explorer, once. If that fails, it goes back to being a still figure.
  const awake = new WeakMap();
  function wake(figure) {
    nearby.unobserve(figure);
    function fail(error) {
      enable(figure, false);
      console.error(error);
    }
    if (!awake.has(figure)) awake.set(figure, start(figure).catch(fail));
    return awake.get(figure);
  }

  // An older browser keeps the still figures.
  if (!("DecompressionStream" in window)) return;
  function onNear(entries) {
    for (const entry of entries) if (entry.isIntersecting) wake(entry.target);
  }
  const nearby = new IntersectionObserver(onNear, { rootMargin: "100% 0px" });
  for (const figure of document.querySelectorAll(".sir-explorer")) {
    enable(figure, true); // or the Tab key would pass over those that are far away
    nearby.observe(figure);
    for (const use of ["focusin", "input"]) figure.addEventListener(use, () => wake(figure), { once: true });
  }
})();
