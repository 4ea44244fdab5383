// Tells the server of every start, and of how it ended. An ending is kept in the browser until the
// server has it, also across a restart.
const outbox = (() => {
  const NAME = "coastline-attempt-";
  const RETRY_MS = 3000;
  const ASK_AGAIN = 425;
  // The most that a browser sends on behalf of a page that is being closed.
  const PARTING_BYTES = 60000;
  const KEPT = "Your attempt is kept in this browser";
  // Holds them too, as the browser's storage may be full or forbidden.
  const waiting = new Map();
  // By token: the request of each start, and how long the train stood waiting for its answer.
  const starts = new Map();
  // A start that got no answer may have been counted, so it is asked for again under its token.
  let unanswered = null;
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

  // It starts with the time, so that attempts arrive in their order.
  const newToken = () => [Date.now(), ...crypto.getRandomValues(new Uint32Array(3))].join("-");

  // Gives an `id`, or a `refusal`, or neither while the server is away.
  async function post(path, { exercise, key, ...content }) {
    const [query, body] = [new URLSearchParams(key ? { exercise, key } : { exercise }), JSON.stringify(content)];
    const response = await fetch(dash_clientside.address.url(`${path}?${query}`), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body,
      keepalive: path === "/_abandoned" && body.length < PARTING_BYTES,
      signal: AbortSignal.timeout(60000),
    }).catch(() => null);
    const { id, error } = (await response?.json().catch(() => null)) ?? {};
    const status = response?.status;
    return { id, error, status, refusal: status === 403 ? "This link no longer opens the exercise." : status < 500 && error };
  }

  async function postAttempt({ since, ...attempt }, asked_again = false) {
    const waited = since ? { waited_s: Math.max(0, Date.now() - since) / 1000, asked_again } : {};
    const answer = await post("/_attempts", { ...attempt, ...waited });
    return answer.status === ASK_AGAIN && !asked_again ? postAttempt({ since, ...attempt }, true) : answer;
  }

  function forget(name) {
    waiting.delete(name);
    stored((storage) => storage.removeItem(NAME + name));
  }

  // Whether to try again soon.
  async function send(name, { abandoned, ...letter }) {
    if (abandoned) {
      const { id, status, refusal } = await post("/_abandoned", letter);
      if (id || status === 400) forget(name);
      return !id && !refusal;
    }
    const { id, refusal, error } = await postAttempt(letter);
    if (id) {
      forget(name);
      if (say(letter, `Handed in for ${letter.trainee}.`, "sent")) dash_clientside.set_props("cab-handed", { data: id });
    } else if (refusal) say(letter, `Not handed in. ${refusal} ${KEPT}, and is sent again when you next open the exercise.`, "kept");
    else say(letter, `${error ?? "The server is away."} ${KEPT}, and is sent again by itself.`, "kept");
    return !id && !refusal;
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
    for (const [name, letter] of waiting) {
      // A practice drive does not wait for its start, and must not overtake it.
      await starts.get(letter.token)?.asked;
      again = (await send(name, letter)) || again;
    }
    sending = false;
    if (again) timer = setTimeout(flush, RETRY_MS);
  }

  function keep(name, letter) {
    waiting.set(name, letter);
    stored((storage) => storage.setItem(NAME + name, JSON.stringify(letter)));
    flush();
  }

  async function start({ exercise, key, trainee, examination }) {
    const isRetry = unanswered?.exercise === exercise && unanswered.trainee === trainee;
    const { token, began } = isRetry ? unanswered : { token: newToken(), began: Date.now() };
    unanswered = null;
    const asked = post("/_starts", { exercise, key, token, trainee });
    starts.set(token, { asked, stood: 0 });
    if (!examination) return token;
    const { id, refusal, error } = await asked;
    if (id) {
      starts.get(token).stood = Date.now() - began;
      dash_clientside.set_props("cab-started", { data: id });
      return token;
    }
    if (!refusal) unanswered = { exercise, trainee, token, began };
    throw new Error(refusal || `${error ?? "The server is away."} An examination starts only once the server knows of it: try again.`);
  }

  function abandon({ exercise, key, token, drives }) {
    if (token) keep(`${token}-abandoned`, { exercise, key, token, drives: drives.filter(({ steps }) => steps), abandoned: true });
  }

  function add(attempt) {
    const token = attempt.token ?? newToken();
    const letter = { ...attempt, token, since: Date.now() - (starts.get(token)?.stood ?? 0) };
    say(letter, "Handing in…", "sending");
    keep(token, letter);
  }

  return { start, abandon, add, flush };
})();
