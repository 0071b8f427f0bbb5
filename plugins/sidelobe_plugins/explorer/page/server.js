// Requests to the local server, which computes every number.

export async function request(path, body, signal) {
  const sent = body instanceof Blob ? body : JSON.stringify(body);
  let response, text;
  try {
    response = await fetch(`api/${path}`, body ? { method: "POST", body: sent, signal } : {});
    text = await response.text();
  } catch (error) {
    throw signal?.aborted
      ? error
      : new Error("the server does not answer; is sidelobe explore still running?");
  }
  const reply = JSON.parse(text, unpack);
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

export function upload(files) {
  const query = new URLSearchParams(
    files.flatMap((file) => [
      ["name", file.name],
      ["size", file.size],
    ]),
  );
  return request(`drop?${query}`, new Blob(files));
}

// A curve arrives as doubles, and a surface as rows of singles.
function unpack(_, value) {
  if (typeof value?.bytes !== "string" || !Array.isArray(value.shape)) return value;
  const binary = atob(value.bytes);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  const [rows, columns] = value.shape;
  if (!columns) return Array.from(new Float64Array(bytes.buffer));
  return Array.from(
    { length: rows },
    (_, row) => new Float32Array(bytes.buffer, 4 * row * columns, columns),
  );
}
