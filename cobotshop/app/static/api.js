/** Requests to the HTTP API. The browser sends the cookie that the server's link has set. */

/** A refusal is thrown as an Error with the answer's fields, such as `place`, `cause` and `cure`. */
async function request(method, path, body) {
  const json = body && !(body instanceof FormData);
  const options = json ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : { body };
  const response = await fetch(`/api/${path}`, { method, ...options }).catch(() => {
    const cure = "Start it again, and open the link that it prints. Your shops and plans are kept.";
    throw Object.assign(new Error("the app does not answer"), { cure });
  });
  const answer = await response.json().catch(() => null);
  if (!response.ok) throw Object.assign(new Error(response.statusText), answer);
  return answer;
}

const pathOf = (parts) => parts.map(encodeURIComponent).join("/");

export const get = (...parts) => request("GET", pathOf(parts));
export const post = (parts, body) => request("POST", pathOf(parts), body);
export const rename = (table, id, name) => request("PATCH", pathOf([table, id]), { name });
export const remove = (table, id) => request("DELETE", pathOf([table, id]));
export const fileOf = (run, name) => `/api/${pathOf(["runs", run.id, "files", name])}`;

export function upload(table, files) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  return request("POST", table, body);
}

/** A shop is a problem as it was read, with all problems derived from it. Both lists are newest first. */
export async function shops() {
  const [problems, runs] = await Promise.all([get("problems"), get("runs")]);
  return [...new Set(problems.map((problem) => problem.root))].map((root) => {
    const own = problems.filter((problem) => problem.root === root);
    return { root, problems: own, runs: runs.filter((run) => own.some(({ id }) => id === run.problem)) };
  });
}

export const shopOf = async (problem) => (await shops()).find(({ root }) => root === problem.root);
export const isUnderWay = (run) => run.status === "queued" || run.status === "running";
/** A run that fails in its last checks has a result, but no plan that anyone may follow. */
export const hasPlan = (run) => run.has_result && run.files.includes("plan.json") && !isUnderWay(run);
