// The page's half of `browser.settle`; served.py has the server's. It runs before the app's own scripts.

(() => {
  const LONGEST_DEBOUNCE_MS = 300;
  const STALL_MS = 5000;
  const PATIENCE_MS = 180000;
  const [RERUN, IS_AUTO_RERUN] = [11, 6]; // field numbers in Streamlit's BackMsg and ClientState
  const DRAWN = '[data-testid="stApp"][data-test-script-state="notRunning"]';
  const UNFINISHED = '[data-stale="true"], .chart[aria-busy="true"], [data-testid="stSkeleton"], [data-testid="stAppSkeleton"]';

  const later = setTimeout.bind(window);
  const { send } = WebSocket.prototype;
  let socket, answered, withheld;
  let [actions, uploads, due, settling, tickets] = [0, 0, 0, 0, 0];

  // Streamlit holds back some changes, and some drawing, on short timers.
  window.setTimeout = (callback, delay = 0, ...rest) => {
    if (delay <= LONGEST_DEBOUNCE_MS) due = Math.max(due, performance.now() + delay);
    return later(callback, delay, ...rest);
  };

  const request = XMLHttpRequest.prototype.send;
  XMLHttpRequest.prototype.send = function (body) {
    uploads++;
    this.addEventListener("loadend", () => (uploads--, actions++));
    request.call(this, body);
  };

  WebSocket.prototype.send = function (bytes) {
    if (socket !== this) (socket = this).addEventListener("message", notice);
    if (field(field(bytes, RERUN) ?? [], IS_AUTO_RERUN)) {
      if (settling) return void (withheld = bytes); // a page that polls a job would never come to rest
    } else {
      actions++;
      answered?.resolve(); // a new redraw may discard the answer, so ask again
    }
    send.call(this, bytes);
  };

  function notice({ data }) {
    if (answered && data.byteLength < 500 && new TextDecoder().decode(data).includes(answered.ticket)) {
      answered.resolve();
    }
  }

  // One field of a protocol buffer whose fields are all numbers or strings of bytes.
  function field(bytes, wanted) {
    let at = 0;
    const number = () => {
      let value = 0;
      for (let scale = 1; ; scale *= 128) {
        value += (bytes[at] & 127) * scale;
        if (!(bytes[at++] & 128)) return value;
      }
    };
    while (at < bytes.length) {
      const [tag, size] = [number(), number()];
      const value = tag % 8 === 2 ? bytes.slice(at, (at += size)) : size;
      if (tag >> 3 === wanted) return value;
    }
  }

  // Timers fire in order, so this one comes after every short one that is set now.
  const timers = () => new Promise((done) => later(done, Math.max(due - performance.now(), 0) + 1));
  const frame = () => new Promise((done) => requestAnimationFrame(() => later(done)));

  function askServer() {
    const ticket = `settled-${++tickets}.`;
    const id = new TextEncoder().encode(ticket);
    send.call(socket, new Uint8Array([0x82, 0x01, id.length + 2, 0x0a, id.length, ...id])); // file_urls_request
    return new Promise((resolve) => (answered = { ticket, resolve: () => resolve(true) }));
  }

  // A redraw that was cut short is finished by the next poll, so holding them all back could wait for ever.
  function letOnePollThrough() {
    if (withheld) send.call(socket, withheld);
    withheld = undefined;
    return false;
  }

  // The server drops what it has not yet sent when a redraw begins, so a question may have to be put again.
  async function round() {
    await frame();
    await timers();
    if (socket?.readyState !== WebSocket.OPEN || uploads) return false;
    const before = actions;
    const until = performance.now() + 2 * STALL_MS;
    const stalled = new Promise((done) => later(done, STALL_MS, false));
    if (!(await Promise.race([askServer(), stalled]))) return letOnePollThrough();
    do {
      await frame();
      if (performance.now() > until) return letOnePollThrough();
    } while (actions === before && (!document.querySelector(DRAWN) || document.querySelector(UNFINISHED)));
    await timers();
    await frame();
    return actions === before && !uploads;
  }

  window.settle = async () => {
    const until = performance.now() + PATIENCE_MS;
    settling++;
    try {
      while (!(await round())) if (performance.now() > until) throw new Error("The page did not come to rest.");
    } finally {
      if (!--settling) withheld = undefined;
    }
  };
})();
