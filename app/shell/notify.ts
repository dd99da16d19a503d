import { notifications } from "@mantine/notifications";
import { messageOf } from "../../src-worker/model/errors.ts";

/** For a failed action that has no form of its own to show the error in. It stays until it is dismissed. */
export function notifyFailure(title: string, error: unknown): void {
  notifications.show({ color: "red", title, message: messageOf(error), autoClose: false });
}
