// Reads a run's sealed files as docs/internals/sealed-format.md describes them: open_sealed.mjs FOLDER
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { ed25519 } from "@noble/curves/ed25519.js";
import { blake3 } from "@noble/hashes/blake3.js";
import { bech32, bech32m } from "@scure/base";
import { Decrypter, identityToRecipient } from "age-encryption";

const folder = process.argv[2];
const FIRST_LINE = Buffer.from("qprod sealed file 1\n");

const payload = (text) => bech32m.fromWords(bech32m.decode(text, false).words).slice(1);
const lastLine = (name) => readFileSync(`${folder}/${name}`, "utf8").trim().split("\n").at(-1);

function holds(signature, purpose, message, key) {
  return ed25519.verify(signature, Buffer.concat([Buffer.from(`${purpose}\0`), message]), key);
}

function ageIdentity(name) {
  const context = Buffer.from("qprod 1 sealing identity");
  const secret = blake3(payload(lastLine(`${name}.key`)), { context });
  return bech32.encode("age-secret-key-pq-", bech32.toWords(secret), false).toUpperCase();
}

function verifiedSegments(plain, key) {
  assert.deepEqual(plain.subarray(0, FIRST_LINE.length), FIRST_LINE);
  const transcript = blake3.create().update(FIRST_LINE);
  const segments = [];
  let [at, isLast] = [FIRST_LINE.length, false];
  while (!isLast) {
    const end = at + 5 + plain.readUInt32LE(at + 1);
    const digest = transcript.update(plain.subarray(at, end)).clone().digest();
    assert.ok(holds(plain.subarray(end, end + 64), "qprod 1 sealed file", digest, key));
    segments.push(plain.subarray(at + 5, end));
    [at, isLast] = [end + 64, plain[at] === 1];
  }
  assert.equal(at, plain.length);
  return segments;
}

const [short, recipient, signature] = lastLine("bob.pub").split("_");
assert.equal(await identityToRecipient(ageIdentity("bob")), recipient);
assert.ok(holds(payload(signature), "qprod 1 sealing key", Buffer.from(recipient), payload(short)));

const files = readdirSync(`${folder}/post`);
assert.equal(files.length, 3);
for (const file of files) {
  const [from, , to] = file.split("-");
  const decrypter = new Decrypter();
  decrypter.addIdentity(ageIdentity(to));
  const plain = Buffer.from(await decrypter.decrypt(readFileSync(`${folder}/post/${file}`)));
  const key = ed25519.getPublicKey(payload(lastLine(`${from}.key`)));
  const header = JSON.parse(verifiedSegments(plain, key)[0]);
  assert.deepEqual([header.from, header.to], [from, to]);
  console.log(`${file}: opened, and every signature of this ${header.kind} holds`);
}
