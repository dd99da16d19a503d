import { type UseMutationResult, type UseQueryResult, useMutation, useQuery } from "@tanstack/react-query";
import type { SyntheticEvent } from "react";
import { queryClient } from "../../catalog/query-client.ts";
import { request } from "../../catalog/request.ts";

export const ACCOUNTS_KEY = "accounts";

export function useAccountsQuery<Reply>(path: string): UseQueryResult<Reply> {
  return useQuery({ queryKey: [ACCOUNTS_KEY, path], queryFn: () => request<Reply>("GET", path) });
}

/** A change to users, groups or roles can alter any list on screen and the viewer's own rights, so all is asked again. */
export function useAccountsChange<Input = void, Reply = void>(
  send: (input: Input) => Promise<Reply>,
): UseMutationResult<Reply, Error, Input> {
  return useMutation({ mutationFn: send, onSettled: () => queryClient.invalidateQueries() });
}

/** A form's inputs by their `name`. */
export type FormValues = Partial<Record<string, string>>;

export function submitted(take: (values: FormValues) => void): (event: SyntheticEvent<HTMLFormElement>) => void {
  return (event) => {
    event.preventDefault();
    take(Object.fromEntries(new FormData(event.currentTarget)) as FormValues);
  };
}
