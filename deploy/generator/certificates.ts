import { randomBytes, webcrypto } from "node:crypto";
import { isIP } from "node:net";
import * as x509 from "@peculiar/x509";

const ALGORITHM = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const DAY_MS = 86_400_000;
const VALID_DAYS = 3650;

export interface Certificate {
  readonly certificate: string;
  readonly key: string;
}

const createKeys = () => webcrypto.subtle.generateKey(ALGORITHM, true, ["sign", "verify"]);

/** A certificate is valid from yesterday, in case a host's clock is behind. */
function commonFields() {
  const [notBefore, notAfter] = [-1, VALID_DAYS].map((days) => new Date(Date.now() + days * DAY_MS));
  return { serialNumber: `01${randomBytes(15).toString("hex")}`, notBefore, notAfter, signingAlgorithm: ALGORITHM };
}

/** A lab's own authority. Its key is never written, so nothing more can be signed once this process ends. */
export async function createAuthority() {
  const keys = await createKeys();
  const authority = await x509.X509CertificateGenerator.createSelfSigned({
    ...commonFields(),
    name: "CN=Multidrop lab authority",
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return {
    certificate: `${authority.toString("pem")}\n`,
    /** Issues a broker's certificate. A broker is a client of the other brokers as well as a server. */
    async issue(host: string, names: readonly string[]): Promise<Certificate> {
      const own = await createKeys();
      const certificate = await x509.X509CertificateGenerator.create({
        ...commonFields(),
        subject: `CN=${host}`,
        issuer: authority.subject,
        publicKey: own.publicKey,
        signingKey: keys.privateKey,
        extensions: [
          new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth, x509.ExtendedKeyUsage.clientAuth]),
          new x509.SubjectAlternativeNameExtension(
            [...new Set(names)].map((value) => ({ type: isIP(value) ? "ip" : "dns", value })),
          ),
          await x509.AuthorityKeyIdentifierExtension.create(keys.publicKey),
        ],
      });
      const key = x509.PemConverter.encode(await webcrypto.subtle.exportKey("pkcs8", own.privateKey), "PRIVATE KEY");
      return { certificate: `${certificate.toString("pem")}\n`, key: `${key}\n` };
    },
  };
}
