// A click waits until what was typed or chosen before it has been drawn.
//
// A field sends its value when it is left, and a table a moment later still. A button that is
// clicked meanwhile belongs to the page as it was: it would act on the old value, or turn to
// another page before the new one has arrived.

const HELD = [
  ".stButton button", ".stDownloadButton button", ".stFormSubmitButton button",
  '[data-testid="stButtonGroup"] button', '[data-testid="stSidebarNavLink"]', '[role="tab"]',
].join();
const PANEL = '[data-testid="stPopoverBody"], [class*="st-key-card_"]';
const TYPED_IN = "input, textarea, .stDataFrame";
const SENT_MS = 220; // a table sends its edits after 150 ms
const HEARD_MS = 900; // with no run by then, the edit changed nothing
const LONGEST_MS = 15000;

function holdClicks() {
  const app = () => document.querySelector(".stApp");
  const waiting = [];
  let editedAt = -Infinity, runBeganAt = -Infinity, unsent = false, swallowed = null, replaying = false;

  const running = () => app().dataset.testScriptState !== "notRunning";
  function drawn() {
    const age = performance.now() - editedAt;
    const heard = age > HEARD_MS || (age > SENT_MS && runBeganAt > editedAt);
    if (age > LONGEST_MS || (heard && !running())) editedAt = -Infinity;
    return editedAt === -Infinity;
  }
  new MutationObserver(() => {
    if (running()) runBeganAt = performance.now();
    else drawn();
  }).observe(app(), { attributeFilter: ["data-test-script-state"] });

  const edit = () => (editedAt = performance.now());
  const send = () => unsent && ((unsent = false), edit());
  const listen = (types, selector, hear) =>
    types.split(" ").forEach((type) => document.addEventListener(type, (event) => {
      const target = event.target.closest?.(selector);
      if (target && !replaying) hear(event, target);
    }, true));

  listen("input", TYPED_IN, (_, field) => ((unsent = field.type !== "checkbox"), edit()));
  listen("focusout", TYPED_IN, send);
  listen("keydown", TYPED_IN, (event) => (event.key === "Enter" && (unsent = false), edit()));
  listen("paste cut", "body", edit);
  listen("click", '[role="option"], .stNumberInput button, .stMultiSelect, [class*="st-key-grid_"]', edit);

  listen("pointerdown", HELD, (_, target) => (swallowed = unsent || !drawn() ? target : null));
  listen("pointerdown mousedown pointerup mouseup", HELD, (event, target) => {
    if (target !== swallowed) return;
    event.stopPropagation();
    if (event.type !== "mousedown") return;
    event.preventDefault(); // a tab turns as soon as it has the focus
    document.activeElement?.blur();
  });
  listen("click", HELD, (event, target) => {
    if (event.ctrlKey || event.metaKey || (target !== swallowed && drawn() && !waiting.length)) return;
    event.preventDefault();
    event.stopPropagation();
    swallowed = null;
    send();
    if (waiting.push([target, target.textContent, target.closest(PANEL)]) === 1) release();
  });

  function release() {
    if (!drawn()) return setTimeout(release, 25);
    // The drawing may have replaced the button. Another panel can have one with the same label.
    const [target, label, panel] = waiting.shift();
    const within = panel?.isConnected ? panel : document;
    const alike = [...within.querySelectorAll(HELD)].filter((other) => other.textContent === label);
    replaying = true;
    (target.isConnected ? target : alike.length === 1 ? alike[0] : null)?.click();
    replaying = false;
    if (waiting.length) (edit(), release());
  }
}

export default function () {
  if (!window.wdmsimHoldsClicks) holdClicks();
  window.wdmsimHoldsClicks = true;
}
