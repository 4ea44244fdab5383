// Hands in attempts. Each is kept in the browser until the server has it, also across a restart.
const outbox = (() => {
  const NAME = "coastline-attempt-";
  const RETRY_MS = 3000;
  const KEPT = "Your attempt is kept in this browser";
  // Holds them too, as the browser's storage may be full or forbidden.
  const waiting = new Map();
  let [timer, sending] = [null, false];

  function stored(use) {
    try {
      use(localStorage);
    } catch {}
  }

  function say({ exercise }, words, state) {
    const line = document.getElementById("cab-outbox");
    if (line?.dataset.exercise !== exercise) return false;
    Object.assign(line, { textContent: words, hidden: false }).dataset.state = state;
    return true;
  }

  // Whether to try again soon.
  async function send(letter) {
    const { exercise, key, ...attempt } = letter;
    const query = new URLSearchParams(key ? { exercise, key } : { exercise });
    const response = await fetch(dash_clientside.address.url(`/_attempts?${query}`), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(attempt),
      signal: AbortSignal.timeout(60000),
    }).catch(() => null);
    const answer = (await response?.json().catch(() => null)) ?? {};
    if (answer.id) {
      waiting.delete(attempt.token);
      stored((storage) => storage.removeItem(NAME + attempt.token));
      if (say(letter, `Handed in for ${attempt.trainee}.`, "sent")) dash_clientside.set_props("cab-handed", { data: answer.id });
      return false;
    }
    const refusal = response?.status === 403 ? "This link no longer opens the exercise." : response?.status < 500 && answer.error;
    if (refusal) say(letter, `Not handed in. ${refusal} ${KEPT}, and is sent again when you next open the exercise.`, "kept");
    else say(letter, `The server is away. ${KEPT}, and is sent again by itself.`, "kept");
    return !refusal;
  }

  async function flush() {
    clearTimeout(timer);
    if (sending) return;
    sending = true;
    stored((storage) => {
      const names = Object.keys(storage).filter((name) => name.startsWith(NAME));
      for (const name of names.sort()) waiting.set(name.slice(NAME.length), JSON.parse(storage[name]));
    });
    let again = false;
    for (const letter of waiting.values()) again = (await send(letter)) || again;
    sending = false;
    if (again) timer = setTimeout(flush, RETRY_MS);
  }

  // It starts with the time, so that attempts arrive in their order.
  const newToken = () => [Date.now(), ...crypto.getRandomValues(new Uint32Array(3))].join("-");

  const start = async () => newToken();

  function abandon() {}

  function add({ token = newToken(), pace, paused, ...attempt }) {
    const letter = { ...attempt, token };
    waiting.set(token, letter);
    stored((storage) => storage.setItem(NAME + token, JSON.stringify(letter)));
    say(letter, "Handing in…", "sending");
    flush();
  }

  return { start, abandon, add, flush };
})();
