import { MutationCache, notifyManager, QueryClient } from "@tanstack/react-query";
import { ignoreSecondClick } from "../shell/double-click.ts";

// A button is then disabled before the next key press. The default, a timer, lets a second Enter in first.
notifyManager.setScheduler((notify) => queueMicrotask(notify));

export const queryClient: QueryClient = new QueryClient({
  mutationCache: new MutationCache({ onMutate: ignoreSecondClick }),
  defaultOptions: {
    // A gateway on loopback answers while the browser calls itself offline. A failure shows at once, with a way to retry.
    queries: { networkMode: "always", retry: false, refetchOnWindowFocus: false, staleTime: 5000 },
    mutations: { networkMode: "always" },
  },
});
