import { decode, formatPdu, formatResult, PduDecoder, readRecording } from "dbpmda/codec";

const SHOWN_PDUS = 500;
const SHOWN_LINES = 200;
const hex = document.querySelector("#hex"), list = document.querySelector("#pdus");

/** @type {(tag: string, text: string, className?: string) => void} */
function add(tag, text, className = "") {
  list.append(Object.assign(document.createElement(tag), { textContent: text, className }));
}

/** @type {(heading: string, pdu: import("dbpmda/codec").Pdu, names?: Map<number, string>) => void} */
function showPdu(heading, pdu, names = new Map()) {
  add("h2", `${heading}: ${pdu.type}`);
  add("pre", formatPdu(pdu, SHOWN_LINES));
  if (pdu.type !== "result") return;
  add("pre", formatResult(pdu, { metric: (pmid) => ({ name: names.get(pmid) }) }).split("\n", SHOWN_LINES).join("\n"));
}

/** @type {(text: string) => void} */
function showHex(text) {
  const digits = text.replace(/0x|\\x|[\s,:]/gi, "");
  if (/[^\da-f]/i.test(digits)) throw new Error(`"${/[^\da-f]/i.exec(digits)}" is not a hex digit`);
  if (digits.length % 2) throw new Error("There is an odd number of hex digits");
  const decoder = new PduDecoder(), bytes = Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
  decoder.push(bytes).slice(0, SHOWN_PDUS).forEach((pdu, index) => showPdu(`PDU ${index + 1}`, pdu));
  decoder.end();
}

/** @type {(bytes: Uint8Array) => void} */
function showRecording(bytes) {
  const { agents, names, isCutShort } = readRecording(bytes),
    byPmid = new Map([...names].map(([name, pmid]) => [pmid, name]));
  for (const { name, exchanges } of agents) {
    for (const { request, reply, failure } of exchanges.slice(0, SHOWN_PDUS)) {
      showPdu(`To ${name}`, decode(request), byPmid);
      if (reply) attempt(() => showPdu(`From ${name}`, decode(reply), byPmid));
      if (failure) add("p", failure.message, "error");
    }
    if (exchanges.length > SHOWN_PDUS) add("p", `${exchanges.length - SHOWN_PDUS} more exchanges are not shown.`);
  }
  if (isCutShort) add("p", "The recording was cut short here.", "error");
}

/** @type {(show: () => void) => void} */
function attempt(show) {
  try {
    show();
  } catch (error) {
    add("p", error.message, "error");
  }
}

/** @type {(show: () => void) => void} */
function replaceWith(show) {
  list.replaceChildren();
  attempt(show);
}

/** @type {(file: File | undefined) => Promise<void>} */
async function showFile(file) {
  const bytes = file && new Uint8Array(await file.arrayBuffer());
  if (bytes) replaceWith(() => showRecording(bytes));
}

hex.addEventListener("input", () => replaceWith(() => showHex(hex.value)));
document.querySelector("#file").addEventListener("change", ({ target }) => showFile(target.files[0]));
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (event.dataTransfer.files.length === 0) return;
  event.preventDefault();
  showFile(event.dataTransfer.files[0]);
});
replaceWith(() => showHex(hex.value));
