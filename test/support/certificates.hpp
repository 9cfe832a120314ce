#pragma once

#include "support/child_process.hpp"

/// Writes NAME.pem and NAME.key, signed by ISSUER.pem or else by itself.
void issue(const scratch_folder& files, const std::string& name, const std::string& issuer,
           const std::string& extension, const std::string& days = "100");

inline const std::string may_sign = "basicConstraints=critical,CA:true";
inline const std::string may_not_sign = "basicConstraints=CA:false";

/// The options of a node for NAME.pem, NAME.key and CA.pem.
words tls_options(const scratch_folder& files, const std::string& name, const std::string& ca);

/// Makes NAME-ca and a certificate from it, and returns the options that use them.
words certified(const scratch_folder& files, const std::string& name,
                const std::string& days = "50");
