/** The shapes of the functions that read or write no run of a table. *MODBUS Application Protocol* V1.1b3, section 6. */

export const CODE = { exceptionStatus: 7, diagnostics: 8, serverId: 17, maskWrite: 22, encapsulated: 43 } as const;

/** Function 43's MEI type for Read Device Identification. */
export const DEVICE_IDENTIFICATION = 14;

/** The bytes of such a reply before its objects. The last is their number. */
export const IDENTIFICATION_HEAD = 7;

/** Each method gives `undefined` if the first bytes of the PDU do not tell. */
interface Shape {
  readonly name: string;
  requestLength(pdu: Uint8Array): number | undefined;
  replyLength(pdu: Uint8Array): number | undefined;
  /** How many of a request's first bytes its reply repeats. */
  echoed(request: Uint8Array): number | undefined;
}

/** Sub-function 0 carries any data, and those above 20 are the makers' own. */
const diagnosticsLength = ([, high, low = 0]: Uint8Array) => (high === 0 && low >= 1 && low <= 20 ? 5 : undefined);

export const isIdentification = ([code, type]: Uint8Array) =>
  code === CODE.encapsulated && type === DEVICE_IDENTIFICATION;

function identificationLength(pdu: Uint8Array): number {
  let length = IDENTIFICATION_HEAD;
  for (let left = pdu[length - 1] ?? 0; left > 0; left--) length += 2 + (pdu[length + 1] ?? 0);
  return length;
}

export const OTHER_FUNCTIONS: Readonly<Record<number, Shape>> = {
  [CODE.exceptionStatus]: {
    name: "read exception status",
    requestLength: () => 1,
    replyLength: () => 2,
    echoed: () => 1,
  },
  [CODE.diagnostics]: {
    name: "diagnostics",
    requestLength: diagnosticsLength,
    replyLength: diagnosticsLength,
    echoed: (request) => (request[1] === 0 && request[2] === 0 ? request.length : diagnosticsLength(request) && 3),
  },
  [CODE.serverId]: {
    name: "report server ID",
    requestLength: () => 1,
    replyLength: (pdu) => 2 + (pdu[1] ?? 0),
    echoed: () => 1,
  },
  [CODE.maskWrite]: { name: "mask write register", requestLength: () => 7, replyLength: () => 7, echoed: () => 7 },
  [CODE.encapsulated]: {
    name: "encapsulated interface transport",
    requestLength: (pdu) => (isIdentification(pdu) ? 4 : undefined),
    replyLength: (pdu) => (isIdentification(pdu) ? identificationLength(pdu) : undefined),
    echoed: (request) => (isIdentification(request) ? 3 : undefined),
  },
};
