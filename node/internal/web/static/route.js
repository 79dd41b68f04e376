// The address's fragment says which page is shown. It also brings the token, once.

const tokenKey = "usnode.token";

export const route = () => new URLSearchParams(location.hash.slice(1));

/** @param {string} view @param {Record<string, string | undefined>} details */
export function href(view, details = {}) {
  const query = new URLSearchParams({ view });
  for (const [key, value] of Object.entries(details)) if (value) query.set(key, value);
  return `#${query.toString()}`;
}

/** Takes the token out of the address bar, where others could see or copy it. */
export function takeToken() {
  const query = route();
  const token = query.get("token");
  if (token === null) return null;
  query.delete("token");
  history.replaceState(null, "", location.pathname + (query.size > 0 ? `#${query.toString()}` : ""));
  return token;
}

/** The token that this tab was last given, which outlives a reload. */
export function recallToken() {
  try {
    return sessionStorage.getItem(tokenKey) ?? "";
  } catch {
    return "";
  }
}

/** @param {string} token */
export function rememberToken(token) {
  try {
    sessionStorage.setItem(tokenKey, token);
  } catch {
    // The browser blocks storage, so a reload will ask for the token again.
  }
}
