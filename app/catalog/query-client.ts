import { QueryClient } from "@tanstack/react-query";

export const queryClient: QueryClient = new QueryClient({
  defaultOptions: {
    // A gateway on loopback answers while the browser calls itself offline. A failure shows at once, with a way to retry.
    queries: { networkMode: "always", retry: false, refetchOnWindowFocus: false, staleTime: 5000 },
    mutations: { networkMode: "always" },
  },
});
