import type { NotifierDescriptor } from "../descriptor.ts";
import { type EmailConfig, emailSchema } from "./config.ts";

export const emailNotifier: NotifierDescriptor<EmailConfig> = {
  type: "email",
  title: "E-mail",
  schema: emailSchema,
  load: async () => (await import("./smtp.ts")).sendEmail,
};
