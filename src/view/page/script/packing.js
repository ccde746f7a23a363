// Reads what packing.rs writes.

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
/** By character code. */
const DIGIT_VALUES = Int8Array.from({ length: 128 }, (_, code) => DIGITS.indexOf(String.fromCharCode(code)));

/** @param {string} text @param {number} count */
export function unpack(text, count) {
  const numbers = new Uint32Array(count);
  let read = 0;
  let written = 0;

  function nextToken() {
    let token = 0;
    let scale = 1;
    let digit;
    do {
      digit = DIGIT_VALUES[text.charCodeAt(read)];
      read += 1;
      token += (digit % 32) * scale;
      scale *= 32;
    } while (digit >= 32);
    return token;
  }

  while (read < text.length) {
    const token = nextToken();
    if (token % 2 === 0) {
      numbers[written] = token / 2;
      written += 1;
      continue;
    }
    const end = written + (token - 1) / 2;
    const distance = nextToken();
    // One at a time, because a copy may overlap what it copies.
    while (written < end) {
      numbers[written] = numbers[written - distance];
      written += 1;
    }
  }
  return numbers;
}

/** @param {string} bits @param {number} index */
export function hasBit(bits, index) {
  const digit = DIGIT_VALUES[bits.charCodeAt(Math.floor(index / 6))];
  return (digit & (1 << (index % 6))) !== 0;
}
