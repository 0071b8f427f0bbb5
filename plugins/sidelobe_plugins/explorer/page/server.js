// Send requests to the local server, which computes every number on the page.

// Return the server's reply, or throw an Error with its message. With no body, this is a GET.
export async function request(path, body, signal) {
  const content = body instanceof Blob ? body : JSON.stringify(body);
  let response, text;
  try {
    response = await fetch(`api/${path}`, body ? { method: "POST", body: content, signal } : {});
    text = await response.text();
  } catch (error) {
    throw signal?.aborted
      ? error
      : new Error("the server does not answer; check that `sidelobe explore` is still running");
  }
  const reply = JSON.parse(text, decodeArray);
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

// Upload files in one request. The body has their contents, and the query has their names and
// sizes.
export function upload(files) {
  const query = new URLSearchParams(
    files.flatMap((file) => [
      ["name", file.name],
      ["size", file.size],
    ]),
  );
  return request(`drop?${query}`, new Blob(files));
}

// Decode an array in a reply. A curve arrives as float64, and a surface as rows of float32.
function decodeArray(_, value) {
  if (typeof value?.bytes !== "string" || !Array.isArray(value.shape)) return value;
  const binary = atob(value.bytes);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  const [rows, columns] = value.shape;
  if (!columns) return Array.from(new Float64Array(bytes.buffer));
  return Array.from(
    { length: rows },
    (_, row) => new Float32Array(bytes.buffer, 4 * row * columns, columns),
  );
}
