// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {SignatureChecker} from "@openzeppelin/contracts/utils/cryptography/SignatureChecker.sol";
import {Formation, Revision, Terms} from "./Types.sol";

/// @title Signatures
/// @notice The EIP-712 messages of the market. Each binds the chain, this contract and its purpose.
abstract contract Signatures is EIP712 {
    string private constant TERMS =
        "Terms(address renter,uint80 proofFee,address signer,uint80 contractFee,address auditor,uint32 proofWindow,"
        "uint80 uploadPrice,uint80 downloadPrice,uint80 collateralRate)";
    string private constant REVISION =
        "Revision(uint64 contractId,uint64 number,bytes32 root,uint32 sectors,uint32 capacity,uint80 storagePaid,"
        "uint80 bandwidthPaid,uint80 collateralAtRisk)";
    string private constant FORMATION =
        "Formation(Terms terms,address host,uint32 size,uint40 end,uint80 storagePrice,uint80 deposit,uint40 expiry)";

    bytes32 private immutable TERMS_TYPE = keccak256(bytes(TERMS));
    bytes32 private immutable REVISION_TYPE = keccak256(bytes(REVISION));
    bytes32 private immutable FORMATION_TYPE = keccak256(abi.encodePacked(FORMATION, TERMS));
    bytes32 private immutable RENEWAL_TYPE =
        keccak256(abi.encodePacked("Renewal(Formation next,Revision last)", FORMATION, REVISION, TERMS));
    bytes32 private immutable CLOSE_TYPE = keccak256(abi.encodePacked("Close(Revision last,uint40 expiry)", REVISION));

    /// @notice The signature is not that of `signer` over this message.
    error BadSignature(address signer);

    /// @notice Fixes the EIP-712 name and version.
    constructor() EIP712("usnode", "1") {}

    /// @dev Revisions take plain key signatures only. A contract wallet could disown a signature
    /// later, and so keep a host from showing the newer revision that saves its collateral.
    function _requireSigned(address signer, bytes32 digest, bytes calldata signature) internal pure {
        if (!_signedByKey(signer, digest, signature)) revert BadSignature(signer);
    }

    /// @dev Sending the transaction is consent too, and a contract wallet may give it by ERC-1271.
    /// The key is tried first, as an account that delegates to code (EIP-7702) still has one.
    function _requireConsent(address account, bytes32 digest, bytes calldata signature) internal view {
        if (account == msg.sender || _signedByKey(account, digest, signature)) return;
        if (!SignatureChecker.isValidERC1271SignatureNow(account, digest, signature)) revert BadSignature(account);
    }

    function _revisionDigest(Revision calldata revision) internal view returns (bytes32) {
        return _hashTypedDataV4(_hashRevision(revision));
    }

    function _formationDigest(Formation calldata formation) internal view returns (bytes32) {
        return _hashTypedDataV4(_hashFormation(formation));
    }

    function _renewalDigest(Formation calldata next, Revision calldata last) internal view returns (bytes32) {
        return _hashTypedDataV4(keccak256(abi.encode(RENEWAL_TYPE, _hashFormation(next), _hashRevision(last))));
    }

    function _closeDigest(Revision calldata last, uint40 expiry) internal view returns (bytes32) {
        return _hashTypedDataV4(keccak256(abi.encode(CLOSE_TYPE, _hashRevision(last), expiry)));
    }

    function _hashTerms(Terms memory terms) internal view returns (bytes32) {
        return keccak256(abi.encode(TERMS_TYPE, terms));
    }

    function _signedByKey(address signer, bytes32 digest, bytes calldata signature) private pure returns (bool) {
        (address recovered, ECDSA.RecoverError failure, ) = ECDSA.tryRecover(digest, signature);
        return failure == ECDSA.RecoverError.NoError && recovered == signer;
    }

    function _hashRevision(Revision calldata revision) private view returns (bytes32) {
        return keccak256(abi.encode(REVISION_TYPE, revision));
    }

    function _hashFormation(Formation calldata f) private view returns (bytes32) {
        return
            keccak256(
                abi.encode(FORMATION_TYPE, _hashTerms(f.terms), f.host, f.size, f.end, f.storagePrice, f.deposit, f.expiry)
            );
    }
}
