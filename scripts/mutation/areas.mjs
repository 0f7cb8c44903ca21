/** The code that is mutated, area by area, and the test files that are held to catch it. */
const CORE_TESTS = ["test/shared/{kernel,media,engine,faults,record}/*.test.ts", "test/services/node/*.test.ts"];
const PROTOCOL_TESTS = [
  "test/services/networks/adapter-faults.test.ts",
  "test/services/networks/{rs485,colan}/{checks,link,modbus,pieces,protocol}.test.ts",
  "test/shared/bitbus/{codec,link}.test.ts",
];

const checksOf = (network, ...more) => ({
  code: [`services/networks/${network}/checks/*.ts`, ...more],
  tests: [
    `test/services/networks/${network}/*.test.ts`,
    "test/services/networks/adapter-faults.test.ts",
    "test/services/chaos/{excuses,weaknesses}.test.ts",
  ],
});

export const AREAS = {
  kernel: { code: ["shared/kernel/*.ts"], tests: [...CORE_TESTS, ...PROTOCOL_TESTS] },
  media: { code: ["shared/media/*.ts"], tests: [...CORE_TESTS, ...PROTOCOL_TESTS] },
  engine: { code: ["shared/engine/*.ts"], tests: CORE_TESTS },
  committer: {
    code: ["shared/lab/{committer,commit-buffer,request-queue}.ts"],
    tests: ["test/shared/lab/*.test.ts"],
  },
  "checks-rs485": {
    code: ["services/networks/rs485/{excuses,one-talker}.ts", "services/networks/rs485/modbus/{*checks,exchanges}.ts"],
    tests: ["test/services/networks/rs485/*.test.ts"],
  },
  "checks-dcm": checksOf("dcm", "shared/bitbus/checks/*.ts"),
  "checks-aesl": checksOf("aesl"),
  "checks-tieline": checksOf("tieline"),
  "checks-colan": checksOf("colan"),
  "checks-spn1": checksOf("spn1"),
};
