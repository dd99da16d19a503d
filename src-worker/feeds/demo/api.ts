/** The imaginary shop's containers, which the page also lists in its picker. */
export const DEMO_PROJECT = "demo-shop";

export const DEMO_IMAGES = {
  edge: "nginx:1.27",
  storefront: "demo-shop/storefront:5.2.0",
  api: "demo-shop/api:3.14.1",
  checkout: "demo-shop/checkout:2.8.3",
  payments: "demo-shop/payments:1.22.0",
  inventory: "demo-shop/inventory:0.9.7",
  postgres: "postgres:16",
} as const;

export type DemoService = keyof typeof DEMO_IMAGES;
