/** Where the user is, as in `#plan?problem=1&run=2`. It is all in the address, so a reload loses nothing. */

export function here() {
  const [screen, query] = location.hash.slice(1).split("?");
  return { ...Object.fromEntries(new URLSearchParams(query)), screen: screen || "shops" };
}

/** The address of the present place with these changes. A null drops its entry. */
export function addressOf(changes) {
  const { screen, ...entries } = { ...here(), ...changes };
  return `#${screen}?${new URLSearchParams(Object.entries(entries).filter(([, value]) => value))}`;
}

/** These changes forget all that belonged to the present place. */
export const afresh = (changes) => ({
  ...Object.fromEntries(Object.keys(here()).map((name) => [name, null])),
  ...changes,
});

/** Changes the address and leaves the screen as it is. */
export function note(changes) {
  history.replaceState(null, "", addressOf(changes));
  dispatchEvent(new Event("noted"));
}

/** Shows another place. With `replace`, the back button skips the present one. */
export function go(changes, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", addressOf(changes));
  dispatchEvent(new Event("hashchange"));
}
