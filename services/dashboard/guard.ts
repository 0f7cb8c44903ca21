import { timingSafeEqual } from "node:crypto";
import type { Context, MiddlewareHandler } from "hono";
import { getCookie, setCookie } from "hono/cookie";
import { sha256 } from "../../shared/kernel/fingerprint.ts";

/** Browsers share a host's cookies among its ports, so the name tells one lab's from another's. */
const cookieFor = (host: string) => `multidrop-token${/:(\d+)$/.exec(host)?.[0].replace(":", "-") ?? ""}`;

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

const matches = (given: string | undefined, token: string) =>
  given !== undefined && timingSafeEqual(Buffer.from(sha256(given)), Buffer.from(sha256(token)));

interface Refusal {
  readonly status: 401 | 403;
  readonly error: string;
}

/**
 * Keeps other sites' pages out. Without a token the Host must be a loopback name, which defeats
 * DNS rebinding; with one, any name will do. An Origin must always be the lab's own.
 */
export function refusalOf(context: Context, token: string | undefined): Refusal | undefined {
  const host = context.req.header("host") ?? "";
  const origin = context.req.header("origin");
  if (origin !== undefined && origin.replace(/^https?:\/\//, "") !== host)
    return { status: 403, error: "this origin is not the lab's" };
  if (token === undefined) {
    if (isLoopback(host.replace(/:\d+$/, ""))) return undefined;
    return { status: 403, error: "the lab answers only to a loopback name" };
  }
  // The name without a port is that of earlier releases.
  const cookie = getCookie(context, cookieFor(host)) ?? getCookie(context, cookieFor(""));
  const given = context.req.header("authorization")?.replace(/^Bearer /i, "") ?? cookie;
  if (matches(context.req.query("token"), token) || matches(given, token)) return undefined;
  return { status: 401, error: "the lab needs its token; use the address that it printed, or set MULTIDROP_TOKEN" };
}

export function guard(token: string | undefined): MiddlewareHandler {
  return async (context, next) => {
    const refusal = refusalOf(context, token);
    if (refusal) return context.json({ error: refusal.error, badInput: false }, refusal.status);
    if (token === undefined || !matches(context.req.query("token"), token)) return next();
    // A strict cookie is not sent after a link on another site. No GET changes the lab, and a POST shows its Origin.
    setCookie(context, cookieFor(context.req.header("host") ?? ""), token, { httpOnly: true, sameSite: "Lax" });
    // Takes the token out of the address bar.
    return context.req.path === "/" ? context.redirect("/") : next();
  };
}
