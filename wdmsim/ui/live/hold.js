// Says when the pointer is on a link's buttons, so that they do not turn to another link under it.

const HOLDING = '.st-key-card_link:hover, [data-testid="stPopoverBody"]';

export default function ({ data, setStateValue }) {
  let told = data.held;
  const watch = setInterval(() => {
    const held = Boolean(document.querySelector(HOLDING));
    if (held !== told) setStateValue("held", (told = held));
  }, 50);
  clearInterval(window.wdmsimHold);
  window.wdmsimHold = watch;
  return () => clearInterval(watch);
}
