// A field for a number as people type it: 12,5 and 1 200, and for seconds also 8:20.
// What is no number goes to the server as its text, and is refused there too.
(() => {
  function read(text, isTime) {
    const typed = text.trim().replace("−", "-");
    if (!typed) return { value: "" };
    const clock = /^(?:(\d+):(?=\d\d:))?(\d+):([0-5]\d(?:[.,]\d+)?)$/.exec(typed);
    if (clock && isTime) {
      const value = 3600 * (clock[1] ?? 0) + 60 * clock[2] + Number(clock[3].replace(",", "."));
      return { value, reading: `= ${value}` };
    }
    if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(typed)) {
      return { value: typed, fault: `Write ${typed.replace(",", "")} or ${Number(typed.replace(",", "."))}.` };
    }
    const grouped = /^[+-]?[1-9]\d{0,2}([,.'\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/.exec(typed);
    const plain = grouped && !/^[+-]?\d+\.\d+$/.test(typed) ? typed.replaceAll(grouped[1], "") : typed;
    if (/^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(plain)) return { value: Number(plain.replace(",", ".")) };
    return { value: typed, fault: isTime ? "Write seconds, such as 500 or 8:20." : "Write a number." };
  }

  function outside(value, bounds) {
    if (!bounds || typeof value !== "number" || (bounds[0] <= value && value <= bounds[1])) return null;
    const [words, bound] = value < bounds[0] ? ["At least", bounds[0]] : ["At most", bounds[1]];
    return `${words} ${bound.toLocaleString("en", { maximumSignificantDigits: 10 })}.`;
  }

  function NumberField({ id, value, unit, bounds, debounce, setProps, ...props }) {
    const isTime = unit === "s";
    const [text, setText] = React.useState(String(value ?? ""));
    const [typing, setTyping] = React.useState(false);
    const [sent, timer] = [React.useRef(value), React.useRef()];
    React.useEffect(() => {
      if (value !== sent.current) setText(String((sent.current = value) ?? ""));
    }, [value]);
    React.useEffect(() => () => clearTimeout(timer.current), []);

    function send(typed) {
      clearTimeout(timer.current);
      const found = read(typed, isTime).value;
      if (found !== sent.current) setProps({ value: (sent.current = found) });
    }
    const { value: typed, fault, reading } = read(text, isTime);
    const suffix = [reading, unit].filter(Boolean).join(" ");
    return React.createElement(MantineCore.TextInput, {
      ...props,
      id: dash_component_api.stringifyId(id),
      value: text,
      error: (!typing && (fault || outside(typed, bounds))) || props.error,
      inputMode: isTime ? "text" : "decimal",
      autoComplete: "off",
      rightSection: suffix && React.createElement("span", { className: "unit" }, suffix),
      rightSectionWidth: 16 + 7 * suffix.length,
      rightSectionPointerEvents: "none",
      onChange({ target }) {
        setText(target.value);
        setTyping(true);
        clearTimeout(timer.current);
        if (!debounce) send(target.value);
        else if (debounce !== true) timer.current = setTimeout(send, debounce, target.value);
      },
      onKeyDown: ({ key }) => key === "Enter" && (setTyping(false), send(text)),
      onBlur: () => (setTyping(false), send(text)),
    });
  }

  window.coastline = { NumberField, readNumber: read };
})();
