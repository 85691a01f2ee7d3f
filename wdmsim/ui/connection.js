// Streamlit blames the internet, or names a command of its own, when the server has stopped.

const MISLEADING = /connected to the internet|Is Streamlit still running/;
const ADVICE =
  "wdmsim has stopped, or cannot be reached. Start it again with “wdmsim app”, and this page " +
  "reconnects if the address is the same. Saved runs and scenarios are kept.";

function reword() {
  if (document.querySelector(".stApp")?.dataset.testConnectionState === "CONNECTED") return;
  for (const body of document.querySelectorAll('[role="dialog"] > h2 + div')) {
    if (!MISLEADING.test(body.innerText)) continue;
    for (const part of body.children) part.style.display = "none";
    body.append(ADVICE);
  }
}

export default function () {
  window.wdmsimRewords ??= setInterval(reword, 100);
}
