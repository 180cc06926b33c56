// What every script needs of its page: elements, translated words and the query string.

/** @type {Record<string, string>} */
const texts = JSON.parse(document.body.dataset.text ?? "{}");

/**
 * The text under `key` in the page's language, with each `{name}` in it replaced.
 * @param {string} key
 * @param {Record<string, string | number>} values
 */
export function text(key, values = {}) {
  return (texts[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

/** @param {string} key */
export function hasText(key) {
  return key in texts;
}

/**
 * An element that the page is known to have.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} within
 */
export function find(selector, type, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * A new element. Strings among its children are text, never markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 * @param {(Node | string)[]} children
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/**
 * Calls `act` for clicks on anything in `within` that matches `selector`, now or later.
 * @param {Element} within
 * @param {string} selector
 * @param {(target: HTMLElement) => void} act
 */
export function onClick(within, selector, act) {
  within.addEventListener("click", (event) => {
    const target = event.target instanceof Element && event.target.closest(selector);
    if (!(target instanceof HTMLElement)) return;
    event.preventDefault();
    act(target);
  });
}

/**
 * Calls `act` when the form is sent, but not by the Enter that confirms an IME conversion.
 * @param {HTMLFormElement} form
 * @param {(button?: HTMLButtonElement) => void} act
 */
export function onSubmit(form, act) {
  form.addEventListener("keydown", (event) => {
    // Safari ends the composition before this event, and leaves only the key code to tell by.
    if (event.key === "Enter" && (event.isComposing || event.keyCode === 229)) {
      event.preventDefault();
    }
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    act(event.submitter instanceof HTMLButtonElement ? event.submitter : undefined);
  });
}

/**
 * Keeps the keyboard's place across `redraw`, which replaces elements with others of the same id.
 * @param {() => void} redraw
 */
export function keepingFocus(redraw) {
  const id = document.activeElement?.id;
  redraw();
  if (id) document.getElementById(id)?.focus({ preventScroll: true });
}

export function query() {
  return new URLSearchParams(location.search);
}

/**
 * Writes `changes` into the address, which holds the view. An empty value is removed.
 * @param {Record<string, string>} changes
 */
export function remember(changes) {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  history.replaceState(null, "", url);
  for (const link of document.querySelectorAll("a")) {
    if (!("keepsView" in link.dataset)) continue;
    const lang = new URL(link.href).searchParams.get("lang");
    link.search = `${new URLSearchParams({ ...Object.fromEntries(url.searchParams), ...(lang && { lang }) })}`;
  }
}

/**
 * Sets the choices of `form` from the address, and writes each change back before `onChange`.
 * @param {HTMLFormElement} form
 * @param {(name: string) => void} onChange
 */
export function bindToAddress(form, onChange) {
  const inputs = [...form.querySelectorAll("input")].filter((input) => input.type !== "search");
  // A choice may have been made while the script was on its way.
  const early = inputs.filter((input) => input.checked && !input.defaultChecked);
  remember(Object.fromEntries(early.map((input) => [input.name, input.value])));
  for (const control of [...inputs, ...form.querySelectorAll("select")]) {
    const asked = query().get(control.name);
    if (asked !== null) choose(control, asked);
    control.addEventListener("change", () => {
      remember({ [control.name]: String(new FormData(form).get(control.name) ?? "") });
      onChange(control.name);
    });
  }
}

/**
 * @param {HTMLInputElement | HTMLSelectElement} control
 * @param {string} value
 */
function choose(control, value) {
  if (control instanceof HTMLInputElement) {
    control.checked ||= control.value === value;
    return;
  }
  if (![...control.options].some((option) => option.value === value))
    control.add(new Option(value, value));
  control.value = value;
}

/** @param {number} metres */
export function distance(metres) {
  return metres < 995 ? `${Math.round(metres / 10) * 10} m` : `${(metres / 1000).toFixed(1)} km`;
}

/**
 * A time on the clocks of Japan, as the server writes it: `1/9 18:00`.
 * @param {string | number} time
 */
export function clock(time) {
  const inJapan = new Date(new Date(time).getTime() + 9 * 3600_000);
  return `${inJapan.getUTCMonth() + 1}/${inJapan.getUTCDate()} ${inJapan.toISOString().slice(11, 16)}`;
}
