// Bytes as text, and text as compressed bytes.

/** A link from anyone must not be able to fill the memory. */
const MOST_UNPACKED = 20e6;

/** It reads the usual digits, and those of `pack`. @param {string} digits */
export function fromBase64(digits) {
  const binary = atob(digits.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

/** UTF-8, then zlib, then the Base64 that suits an address. @param {string} text */
export async function pack(text) {
  const compressed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(compressed).arrayBuffer());
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} digits */
export async function unpack(digits) {
  const bytes = new Blob([fromBase64(digits)]).stream().pipeThrough(new DecompressionStream("deflate"));
  const reader = bytes.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    text += piece.value;
    if (text.length > MOST_UNPACKED) throw new RangeError("too long");
  }
  return text;
}
