// A reply does not name its question, but the replies to different questions hardly ever look alike.

export type Fields = string[];

const NUMBER = /^-?\d{1,6}(\.\d{1,3})?$/;
const EIGHT_FLAGS = /^[01]{8}$/;

const areNumbers = (fields: Fields): boolean => fields.every((field) => NUMBER.test(field));
const isOne = (pattern: RegExp) => (fields: Fields): boolean => fields.length === 1 && pattern.test(fields[0]);
const isList = (fields: Fields): boolean => fields.every((field) => /^\d{2,3}$/.test(field));

const SHAPES: Record<string, (fields: Fields) => boolean> = {
  QPI: isOne(/^PI\d\d$/),
  QID: isOne(/^[0-9A-Z]{8,24}$/i),
  QMOD: isOne(/^[A-Z]$/),
  QPIWS: isOne(/^[0-9a-z]{32,48}$/i),
  QPIGS: (fields) => EIGHT_FLAGS.test(fields[16]) && areNumbers(fields.slice(0, 16)),
  QPIGS2: (fields) => fields.length >= 3 && fields.length < 17 && areNumbers(fields.slice(0, 3)) && !isList(fields),
  QPIRI: (fields) =>
    fields.length >= 23 && fields[4].includes(".") && /^\d$/.test(fields[16]) && areNumbers(fields.slice(0, 12)),
  QPGS: (fields) => fields.length >= 27 && /^[01]$/.test(fields[0]) && areNumbers(fields.slice(3, 19)),
  QMCHGCR: isList,
  QMUCHGCR: isList,
};

export function fieldsOf(reply: string): Fields {
  return reply.trim().split(/ +/);
}

/** `QPGS` for `QPGS1`. Undefined for a command whose reply Skerry does not read. */
export function questionOf(command: string): string | undefined {
  const question = command.replace(/^QPGS\d$/, "QPGS");
  return Object.hasOwn(SHAPES, question) ? question : undefined;
}

/** Whether this can be the answer to that command. A refusal is none. */
export function fits(command: string, fields: Fields): boolean {
  const question = questionOf(command);
  return question ? SHAPES[question](fields) : fields[0] === "ACK";
}

/** For a reply whose question was not recorded. */
export function likelyQuestion(fields: Fields): string | undefined {
  return Object.keys(SHAPES).find((question) => SHAPES[question](fields));
}

export function numberIn(field: string | undefined): number | undefined {
  return field !== undefined && NUMBER.test(field) ? Number(field) : undefined;
}

/** `protocol` is such as PI18. */
export function foreignProtocol(protocol: string): string {
  const likely = /^PI(0\d|9\d)$/.test(protocol) ? ", as a UPS does" : "";
  return `It speaks ${protocol}${likely}, and Skerry reads only PI30`;
}
