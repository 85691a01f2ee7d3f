// What Streamlit's table editor cannot do by itself: turn to a cell, keep its place when it is
// given new rows, and number and mark the rows that were added since.

const places = (window.wdmsimGridPlaces ??= new Map());
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

async function scrollerOf(key) {
  for (let tries = 0; tries < 200; tries++) {
    const scroller = document.querySelector(`.st-key-${key} .dvn-scroller`);
    if (scroller?.clientHeight) return scroller;
    await pause(50);
  }
}

async function turnTo(scroller, [row, column], rowPixels) {
  // The canvas lists the cells in view, and focusing one selects it, once the canvas has had its
  // own first focus, which selects the top row.
  const canvas = scroller.closest(".stDataFrame").querySelector("canvas");
  let wanted = true;
  for (const type of ["pointerdown", "wheel"]) addEventListener(type, () => (wanted = false), { once: true, capture: true });
  for (let tries = 0; tries < 20 && wanted && scroller.isConnected; tries++) {
    scroller.scrollTop = (row - 2) * rowPixels;
    const inView = [...canvas.querySelectorAll(`td[id$="-${row}"]`)];
    const at = inView.findIndex((cell) => cell.id === `glide-cell-${column}-${row}`);
    const atEnd = scroller.scrollLeft + scroller.clientWidth >= scroller.scrollWidth - 1;
    if (at >= 0 && (atEnd || at < inView.length - 1)) {
      canvas.focus({ preventScroll: true });
      await pause(50);
      if (wanted) inView[at].focus({ preventScroll: true });
      if (inView[at].isConnected) return;
    } else if (inView.length) scroller.scrollLeft += scroller.clientWidth / 2;
    await pause(300);
  }
}

function number(scroller, { added, first, rowPixels }) {
  let column = scroller.parentElement.querySelector(".wdm-added");
  if (!column) {
    column = scroller.parentElement.appendChild(document.createElement("div"));
    column.className = "wdm-added";
    const follow = () => column.style.setProperty("--scrolled", `${scroller.scrollTop}px`);
    scroller.addEventListener("scroll", follow);
    follow();
  }
  // The header is a little higher than a row, and the tick boxes widen with the number of rows.
  const rows = first + added.length;
  column.style.top = `${rowPixels + (scroller.querySelector(".dvn-stack").offsetHeight % rowPixels)}px`;
  column.style.left = `${rows > 1000 ? 45 : rows > 100 ? 37 : 33}px`;
  column.replaceChildren(...added.map(([text, wrong], index) => {
    const cell = document.createElement("div");
    cell.textContent = text;
    cell.dataset.wrong = wrong;
    cell.style.cssText = `top: ${(first + index) * rowPixels}px; line-height: ${rowPixels}px`;
    return cell;
  }));
}

function keepLastRowInView(scroller) {
  // The table gives up some height to the list of mistakes, which a half-typed new row opens.
  let height = scroller.clientHeight;
  new ResizeObserver(() => {
    const below = scroller.scrollHeight - scroller.scrollTop - height;
    if (scroller.clientHeight < height && below < 40) scroller.scrollTop += height - scroller.clientHeight;
    height = scroller.clientHeight;
  }).observe(scroller);
}

export default function ({ data }) {
  scrollerOf(data.key).then((scroller) => {
    if (!scroller) return;
    number(scroller, data);
    if (scroller.dataset.known) return;
    scroller.dataset.known = true;
    keepLastRowInView(scroller);
    if (data.sought) turnTo(scroller, data.sought, data.rowPixels);
    else if (data.keepsPlace && places.has(data.table)) scroller.scrollTo(...places.get(data.table));
    const remember = () => places.set(data.table, [scroller.scrollLeft, scroller.scrollTop]);
    scroller.addEventListener("scroll", remember);
    if (!data.keepsPlace) remember();
  });
}
